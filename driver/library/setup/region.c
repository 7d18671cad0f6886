/* Where the model has values, in the model's CRS. */
#include "library/setup/region.h"

#include "common/report.h"
#include "library/setup/longitude.h"
#include "library/setup/polygons.h"
#include "model/outline.h"

#include <cpl_conv.h>
#include <math.h>

bool region_build(OGRGeometryH polygons, double period, double wanted_centre, region *area)
{
    *area = (region){.shape = polygons, .period = period};
    /* The even-odd mask copes with tiny loops. Cutting at a meridian would not. */
    OGR_G_GetEnvelope(polygons, &area->box);
    const bool is_plain = (period == 0 || area->box.MaxX - area->box.MinX < period / 2) &&
                          polygons_are_valid_in_outline(polygons);
    area->mended = is_plain ? 0 : polygons_mend(&area->shape);
    double west = 0;
    const bool full_turn = period > 0 && !OGR_G_IsEmpty(area->shape) &&
                           longitude_frame(&area->shape, period, wanted_centre, &west);
    if (!is_plain && !polygons_dissolve(&area->shape))
        return false;
    OGR_G_GetEnvelope(area->shape, &area->box);
    if (full_turn) {
        area->box.MinX = west;
        area->box.MaxX = west + period;
    }
    area->prepared = OGRCreatePreparedGeometry(area->shape);
    return area->prepared || FAIL("cannot use the border: %s", report_cause());
}

void region_free(region *area)
{
    OGRDestroyPreparedGeometry(area->prepared);
    OGR_G_DestroyGeometry(area->shape);
    *area = (region){0};
}

double region_wrap(const region *area, double x)
{
    if (area->period == 0 || (x >= area->box.MinX && x <= area->box.MaxX))
        return x;
    return longitude_wrap(x, (area->box.MinX + area->box.MaxX - area->period) / 2, area->period);
}

bool region_holds(const region *area, double x, double y)
{
    if (!isfinite(x) || !isfinite(y))
        return false;
    OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint);
    OGR_G_SetPoint_2D(point, 0, region_wrap(area, x), y);
    const bool inside = OGRPreparedGeometryIntersects(area->prepared, point);
    OGR_G_DestroyGeometry(point);
    return inside;
}

size_t region_count_inside(const region *area, size_t count, const double *x, const double *y)
{
    size_t inside = 0;
    for (size_t i = 0; i < count; i++)
        inside += region_holds(area, x[i], y[i]);
    return inside;
}

bool region_to_border(const region *area, kpi_border *border)
{
    if (!polygons_to_border(area->shape, border))
        return false;
    const size_t vertices = border->ring_count > 0 ? kpi_border_vertices(border) : 0;
    return vertices <= KPI_MAX_BORDER_VERTICES ||
           FAIL("the border has %zu vertices, and the limit is %d; thin it with ogr2ogr -simplify",
                vertices, KPI_MAX_BORDER_VERTICES);
}

/* ---- Where no border is given: the stations' hull, a cap or a belt ---- */

#define MARGIN 0.05       /* of the diagonal of the stations' box */
#define CORNER_SEGMENTS 3 /* to a quarter circle: round to the eye, and few vertices */

/* A plane in which a margin is about as wide on the ground in every direction. */
typedef struct {
    double period;
    double west, x_scale; /* away from the poles */
    double pole;          /* the latitude at the centre of a polar plane, else 0 */
} plane;

static void to_plane(double *x, double *y, const plane *flat)
{
    if (flat->pole != 0) {
        const double radius = fabs(flat->pole - *y), angle = *x * 2 * M_PI / flat->period;
        *x = radius * cos(angle);
        *y = radius * sin(angle);
    } else if (flat->period > 0) {
        *x = longitude_wrap(*x, flat->west, flat->period) * flat->x_scale;
    }
}

static void from_plane(double *x, double *y, const void *context)
{
    const plane *flat = context;
    if (flat->pole != 0) {
        const double radius = hypot(*x, *y);
        *x = atan2(*y, *x) * flat->period / (2 * M_PI);
        *y = flat->pole - copysign(radius, flat->pole);
    } else if (flat->period > 0) {
        *x /= flat->x_scale;
    }
}

static OGRGeometryH grown_hull(const station_set *stations, const plane *flat)
{
    OGRGeometryH points = OGR_G_CreateGeometry(wkbLineString);
    for (size_t i = 0; i < stations->count; i++) {
        double x = stations->x[i], y = stations->y[i];
        to_plane(&x, &y, flat);
        OGR_G_AddPoint_2D(points, x, y);
    }
    OGREnvelope box;
    OGR_G_GetEnvelope(points, &box);
    const double margin = MARGIN * hypot(box.MaxX - box.MinX, box.MaxY - box.MinY);
    OGRGeometryH hull = OGR_G_ConvexHull(points), set = polygons_new();
    if (hull)
        polygons_take(set, OGR_G_Buffer(hull, margin, CORNER_SEGMENTS));
    OGR_G_DestroyGeometry(hull);
    OGR_G_DestroyGeometry(points);
    if (flat->pole != 0)
        polygons_densify(set);
    polygons_move(set, from_plane, flat);
    return set;
}

static longitude_span longitudes_of(const station_set *stations, double period)
{
    longitude_span *spans = CPLCalloc(stations->count, sizeof *spans);
    for (size_t i = 0; i < stations->count; i++)
        spans[i] = (longitude_span){stations->x[i], stations->x[i]};
    const longitude_span cover = longitude_cover(spans, stations->count, period);
    CPLFree(spans);
    return cover;
}

/* It may pass the poles. */
static OGRGeometryH geographic_hull(const station_set *stations, double period)
{
    double south = INFINITY, north = -INFINITY;
    for (size_t i = 0; i < stations->count; i++) {
        south = fmin(south, stations->y[i]);
        north = fmax(north, stations->y[i]);
    }
    const longitude_span cover = longitudes_of(stations, period);
    const double width = cover.east - cover.west;
    if (width >= period / 2 && (south > period / 12 || north < -period / 12)) {
        const plane polar = {.period = period, .pole = copysign(period / 4, north)};
        OGRGeometryH cap = grown_hull(stations, &polar);
        longitude_unwrap(&cap, period);
        return cap;
    }
    if (width > period * 3 / 4) {
        const double margin = MARGIN * period / 2;
        return polygons_box(-period / 2, south - margin, period / 2, north + margin);
    }
    const plane flat = {.period = period,
                        .west = (cover.west + cover.east - period) / 2,
                        .x_scale = cos((south + north) * M_PI / period)};
    return grown_hull(stations, &flat);
}

OGRGeometryH hull_around(const station_set *stations, double period)
{
    if (period == 0)
        return grown_hull(stations, &(plane){0});
    OGRGeometryH hull = geographic_hull(stations, period), set = polygons_new();
    OGRGeometryH globe = polygons_box(-2 * period, -period / 4, 2 * period, period / 4);
    polygons_take(set, OGR_G_Intersection(hull, globe));
    OGR_G_DestroyGeometry(globe);
    OGR_G_DestroyGeometry(hull);
    return set;
}
