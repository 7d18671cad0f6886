/* Draws a circle on the ground around each station, and joins them. */
#include "library/setup/reach.h"

#include "common/crs.h"
#include "common/report.h"
#include "library/setup/longitude.h"
#include "library/setup/polygons.h"

#include <cpl_conv.h>
#include <geodesic.h>
#include <math.h>

#define CORNERS 48 /* a side's middle is 0.2% nearer than its ends */
#define CELLS_A_RADIUS 4

typedef struct {
    OGRCoordinateTransformationH to_angles, from_angles; /* NULL unless the CRS is projected */
    struct geod_geodesic ellipsoid;
    double degrees; /* in a unit of those angles; 0 in a flat, local CRS */
    double radius;  /* metres, or units of a flat CRS */
} compasses;

static bool compasses_open(compasses *tool, OGRSpatialReferenceH crs, double km)
{
    *tool = (compasses){.radius = 1000 * km};
    if (!OSRIsGeographic(crs) && !OSRIsProjected(crs)) {
        tool->radius /= OSRGetLinearUnits(crs, NULL);
        return true;
    }
    const double major = OSRGetSemiMajor(crs, NULL);
    geod_init(&tool->ellipsoid, major, 1 - OSRGetSemiMinor(crs, NULL) / major);
    tool->degrees = OSRGetAngularUnits(crs, NULL) * 180 / M_PI;
    if (tool->radius > major * M_PI / 2)
        return FAIL("-radius %g reaches over more than half of the globe; give it in km", km);
    if (!OSRIsProjected(crs))
        return true;
    OGRSpatialReferenceH angles = OSRCloneGeogCS(crs);
    OSRSetAxisMappingStrategy(angles, OAMS_TRADITIONAL_GIS_ORDER);
    tool->to_angles = crs_transformation(crs, angles);
    tool->from_angles = tool->to_angles ? crs_transformation(angles, crs) : NULL;
    OSRRelease(angles);
    return tool->from_angles != NULL;
}

/* False where the circle passes the edge of a projection, which tears it. */
static bool draw_circle(const compasses *tool, double x, double y, double *xs, double *ys)
{
    if (tool->to_angles && !OCTTransform(tool->to_angles, 1, &x, &y, NULL))
        return false;
    for (int k = 0; k < CORNERS; k++) {
        const double azimuth = 360.0 * k / CORNERS, unit = tool->degrees;
        xs[k] = x + tool->radius * sin(azimuth * M_PI / 180);
        ys[k] = y + tool->radius * cos(azimuth * M_PI / 180);
        if (unit > 0) {
            geod_direct(&tool->ellipsoid, y * unit, x * unit, azimuth, tool->radius, &ys[k], &xs[k],
                        NULL);
            xs[k] /= unit;
            ys[k] /= unit;
        }
    }
    if (!tool->from_angles)
        return true;
    double longest = 0, around = 0;
    const bool ok = OCTTransform(tool->from_angles, CORNERS, xs, ys, NULL);
    for (int k = 0; k < CORNERS; k++) {
        const double side = hypot(xs[k] - xs[(k + 1) % CORNERS], ys[k] - ys[(k + 1) % CORNERS]);
        longest = fmax(longest, side);
        around += side;
    }
    return ok && isfinite(around) && longest < around / 6;
}

typedef struct {
    double column, row;
    size_t station;
} cell;

static int by_cell(const void *left, const void *right)
{
    const cell *a = left, *b = right;
    return a->row != b->row ? (a->row > b->row) - (a->row < b->row)
                            : (a->column > b->column) - (a->column < b->column);
}

static void sort_into_cells(const station_set *stations, double width, double height, cell *cells)
{
    for (size_t i = 0; i < stations->count; i++)
        cells[i] = (cell){floor(stations->x[i] / width), floor(stations->y[i] / height), i};
    qsort(cells, stations->count, sizeof *cells, by_cell);
}

/* Where stations lie in all cells two deep around a cell, their circles cover those of its own, and
 * one will do. That keeps a dense survey quick. */
static bool is_surrounded(const cell *cells, size_t count, const cell *own)
{
    for (int north = -2; north <= 2; north++)
        for (int east = -2; east <= 2; east++)
            if (!bsearch(&(cell){own->column + east, own->row + north, 0}, cells, count,
                         sizeof *own, by_cell))
                return false;
    return true;
}

static void add_circle(OGRGeometryH set, double *xs, double *ys)
{
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing),
                 disc = OGR_G_CreateGeometry(wkbPolygon);
    OGR_G_SetPoints(ring, CORNERS, xs, sizeof *xs, ys, sizeof *ys, NULL, 0);
    OGR_G_CloseRings(ring);
    OGR_G_AddGeometryDirectly(disc, ring);
    OGR_G_AddGeometryDirectly(set, disc);
}

static bool draw_circles(const compasses *tool, const station_set *stations, double period,
                         cell *cells, OGRGeometryH set)
{
    double xs[CORNERS], ys[CORNERS];
    size_t at = stations->count / 2;
    bool ok = draw_circle(tool, stations->x[at], stations->y[at], xs, ys);
    if (ok) {
        /* The radius in the CRS's units, to the north and to the east. */
        const double x = stations->x[at], y = stations->y[at];
        const double height = period > 0 ? tool->radius / tool->ellipsoid.a * period / (2 * M_PI)
                                         : hypot(xs[0] - x, ys[0] - y);
        const double width = period > 0 ? fabs(remainder(xs[CORNERS / 4] - x, period)) : height;
        sort_into_cells(stations, width / CELLS_A_RADIUS, height / CELLS_A_RADIUS, cells);
    }
    bool is_covered = false;
    for (const cell *each = cells; ok && each < cells + stations->count; each++) {
        if (each == cells || by_cell(each - 1, each) != 0)
            is_covered = is_surrounded(cells, stations->count, each);
        else if (is_covered)
            continue;
        at = each->station;
        ok = draw_circle(tool, stations->x[at], stations->y[at], xs, ys);
        if (ok)
            add_circle(set, xs, ys);
    }
    return ok || FAIL("the circle of -radius around %s passes the edge of the raster's CRS; give a "
                      "smaller one, or another -t_srs",
                      SHOWN(stations->ids[at]));
}

/* The two may lie in different turns of longitude. */
static OGRGeometryH overlap_of(const region *area, const region *reach)
{
    OGRGeometryH set = polygons_new();
    const int most = area->period > 0;
    for (int turns = -most; turns <= most; turns++) {
        OGRGeometryH moved = OGR_G_Clone(reach->shape);
        polygons_shift(moved, turns * area->period);
        polygons_take(set, OGR_G_Intersection(area->shape, moved));
        OGR_G_DestroyGeometry(moved);
    }
    return set;
}

bool reach_limit_region(const station_set *stations, OGRSpatialReferenceH crs, double km,
                        double wanted_centre, region *area)
{
    const double period = crs_period(crs);
    const double centre = area->shape ? (area->box.MinX + area->box.MaxX) / 2 : wanted_centre;
    OGRGeometryH circles = polygons_new();
    region reach = {0};
    compasses tool;
    cell *cells = NULL;
    bool ok = compasses_open(&tool, crs, km) &&
              (cells = report_allocate(stations->count, sizeof *cells)) &&
              draw_circles(&tool, stations, period, cells, circles);
    CPLFree(cells);
    OCTDestroyCoordinateTransformation(tool.to_angles);
    OCTDestroyCoordinateTransformation(tool.from_angles);
    if (!ok) {
        OGR_G_DestroyGeometry(circles);
        return false;
    }
    if (period > 0)
        longitude_unwrap(&circles, period);
    if (!area->shape)
        return region_build(circles, period, centre, area);
    ok = region_build(circles, period, centre, &reach);
    if (ok) {
        OGRGeometryH overlap = overlap_of(area, &reach);
        region_free(area);
        ok = region_build(overlap, period, centre, area);
    }
    region_free(&reach);
    return ok;
}
