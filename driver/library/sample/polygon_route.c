/* Mends polygons, settles which way their edges go around the globe, clips and reprojects them. */
#include "library/sample/polygon_route.h"

#include "base/spot.h"
#include "common/crs.h"
#include "library/sample/ground_areas.h"
#include "library/setup/longitude.h"
#include "library/setup/polygons.h"

#include <cpl_error.h>
#include <math.h>

/* An edge this long strays by under a metre from its course at 60 degrees of latitude. */
#define EDGE_METRES 5000.0
#define EARTH_METRES 4e7
#define WINDOW_MARGIN 0.02
#define POINTS_A_SIDE 100
/* An edge over more of a turn than this, but for the whole, is taken to cross 180 degrees. */
#define LONGEST_EDGE 0.75

static bool find_window(polygon_route *route, OGRSpatialReferenceH to, const OGREnvelope *region)
{
    const double period = crs_period(route->globe), pole = period / 4;
    double x[] = {region->MinX, region->MinX, region->MaxX, region->MaxX};
    double y[] = {region->MinY, region->MaxY, region->MinY, region->MaxY};
    OGREnvelope box;
    OGRCoordinateTransformationH back = crs_transformation(to, route->globe);
    if (!back)
        return false;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const bool is_on_globe =
        OCTTransform(back, 4, x, y, NULL) && isfinite(x[0] + x[1] + x[2] + x[3]) &&
        OCTTransformBounds(back, region->MinX, region->MinY, region->MaxX, region->MaxY, &box.MinX,
                           &box.MinY, &box.MaxX, &box.MaxY, POINTS_A_SIDE);
    CPLPopErrorHandler();
    OCTDestroyCoordinateTransformation(back);
    route->window = (OGREnvelope){.MinX = -2 * pole, .MaxX = 2 * pole, .MinY = -pole, .MaxY = pole};
    if (!is_on_globe)
        return true;
    box.MaxX += box.MaxX <= box.MinX ? period : 0;
    const double width = box.MaxX - box.MinX, up = WINDOW_MARGIN * (box.MaxY - box.MinY);
    const double aside = fmin(WINDOW_MARGIN * width, (period - width) / 4);
    route->window = (OGREnvelope){.MinX = box.MinX - aside,
                                  .MaxX = box.MaxX + aside,
                                  .MinY = box.MinY - fmin(up, (pole + box.MinY) / 2),
                                  .MaxY = box.MaxY + fmin(up, (pole - box.MaxY) / 2)};
    return true;
}

bool route_open(polygon_route *route, OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                const OGREnvelope *region)
{
    *route = (polygon_route){.from = from};
    if (crs_same(from, to))
        return true;
    const bool is_projected = OSRIsProjected(to);
    route->globe = is_projected ? OSRCloneGeogCS(to) : OSRClone(to);
    OSRSetAxisMappingStrategy(route->globe, OAMS_TRADITIONAL_GIS_ORDER);
    OSRSetCoordinateEpoch(route->globe, OSRGetCoordinateEpoch(to));
    route->to_globe = crs_transformation(from, route->globe);
    if (!route->to_globe || !is_projected)
        return route->to_globe != NULL;
    route->to_model = crs_transformation(route->globe, to);
    return route->to_model && find_window(route, to, region);
}

void route_close(polygon_route *route)
{
    OCTDestroyCoordinateTransformation(route->to_globe);
    OCTDestroyCoordinateTransformation(route->to_model);
    OSRDestroySpatialReference(route->globe);
}

static void check_vertex(double *x, double *y, const void *limits)
{
    const double *limit = limits;
    /* Some published outlines pass a pole by a rounding error. */
    const bool fits = fabs(*x) <= limit[0] && fabs(*y) <= limit[1] * (1 + 1e-5);
    *y = fits ? fmax(-limit[1], fmin(*y, limit[1])) : INFINITY;
}

static bool fits_crs(OGRGeometryH set, double period)
{
    const double limits[] = {period > 0 ? 1.5 * period : LARGEST_COORDINATE,
                             period > 0 ? period / 4 : LARGEST_COORDINATE};
    OGREnvelope box;
    polygons_move(set, check_vertex, limits);
    OGR_G_GetEnvelope(set, &box);
    return isfinite(box.MaxY);
}

static bool crosses_the_seam(OGRGeometryH geometry, double period)
{
    const int part_count = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; i < part_count; i++)
        if (crosses_the_seam(OGR_G_GetGeometryRef(geometry, i), period))
            return true;
    for (int i = 1; part_count == 0 && i < OGR_G_GetPointCount(geometry); i++) {
        const double turns = fabs(OGR_G_GetX(geometry, i) - OGR_G_GetX(geometry, i - 1)) / period;
        if (turns > LONGEST_EDGE && turns < 1 - 1e-7)
            return true;
    }
    return false;
}

/* Returns whether a part was invalid. */
static bool make_valid(OGRGeometryH *set)
{
    if (polygons_are_valid_in_outline(*set))
        return false;
    const bool was_invalid = polygons_mend(set) > 0;
    polygons_dissolve(set); /* valid parts can always be joined */
    return was_invalid;
}

static bool transform(OGRGeometryH set, OGRSpatialReferenceH from,
                      OGRCoordinateTransformationH transformation)
{
    const double period = crs_period(from);
    const double turn = period > 0 ? period : EARTH_METRES / OSRGetLinearUnits(from, NULL);
    OGREnvelope box;
    OGR_G_GetEnvelope(set, &box);
    const double size = fmax(box.MaxX - box.MinX, box.MaxY - box.MinY);
    OGR_G_Segmentize(set, fmax(turn, size) * EDGE_METRES / EARTH_METRES);
    return OGR_G_IsEmpty(set) || OGR_G_Transform(set, transformation) == OGRERR_NONE;
}

/* Returns the share that is left. */
static double clip_to_window(const polygon_route *route, OGRGeometryH *set)
{
    const OGREnvelope *window = &route->window;
    const double period = crs_period(route->globe);
    OGREnvelope box;
    OGR_G_GetEnvelope(*set, &box);
    if (box.MinX >= window->MinX && box.MaxX <= window->MaxX && box.MinY >= window->MinY &&
        box.MaxY <= window->MaxY)
        return 1;
    const int first = (int)ceil((window->MinX - box.MaxX) / period);
    const int last = (int)floor((window->MaxX - box.MinX) / period);
    const bool meets = first <= last && box.MinY < window->MaxY && box.MaxY > window->MinY;
    OGRGeometryH frame = polygons_box(window->MinX, window->MinY, window->MaxX, window->MaxY);
    OGRGeometryH kept = polygons_new();
    if (meets)
        polygons_mend(set);
    for (int turn = first; meets && turn <= last; turn++) {
        polygons_shift(*set, period * (turn == first ? first : 1));
        for (int i = 0; i < OGR_G_GetGeometryCount(*set); i++)
            polygons_take(kept, OGR_G_Intersection(OGR_G_GetGeometryRef(*set, i), frame));
    }
    const double share =
        area_on_ellipsoid(kept, route->globe) / area_on_ellipsoid(*set, route->globe);
    OGR_G_DestroyGeometry(frame);
    OGR_G_DestroyGeometry(*set);
    *set = kept;
    return share < 1 - 1e-9 ? share : 1;
}

static bool carry(polygon_route *route, OGRGeometryH *set, double *share)
{
    const double period = crs_period(route->from);
    if (!fits_crs(*set, period))
        return false;
    if (period > 0 && crosses_the_seam(*set, period)) {
        longitude_unwrap(set, period);
        route->unwrapped++;
    }
    route->mended += make_valid(set);
    if (!route->to_globe)
        return true;
    if (!transform(*set, route->from, route->to_globe))
        return false;
    if (crs_period(route->globe) > 0)
        longitude_unwrap(set, crs_period(route->globe));
    if (!route->to_model)
        return true;
    *share = clip_to_window(route, set);
    return transform(*set, route->globe, route->to_model);
}

OGRGeometryH route_carry(polygon_route *route, OGRGeometryH polygon, double *share)
{
    OGRGeometryH set = polygons_of(polygon);
    *share = 1;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const bool ok = carry(route, &set, share);
    CPLPopErrorHandler();
    if (ok)
        return set;
    OGR_G_DestroyGeometry(set);
    return NULL;
}
