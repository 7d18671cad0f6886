/* True areas on the ellipsoid (Snyder, Map Projections: A Working Manual, chapters 3 and 4). */
#include "library/sample/ground_areas.h"

#include "base/platform.h"
#include "common/crs.h"
#include "common/report.h"

#include <cpl_conv.h>
#include <math.h>

#define PROBE_METRES 100.0 /* far above PROJ's rounding, far below any change of scale */
#define NODES ((size_t)AREA_MAP_SIDE * AREA_MAP_SIDE)

typedef struct {
    double minor_km2, eccentricity2; /* the squares of the semi-minor axis and the eccentricity */
} ellipsoid;

static ellipsoid ellipsoid_of(OGRSpatialReferenceH crs)
{
    const double major = OSRGetSemiMajor(crs, NULL), minor = OSRGetSemiMinor(crs, NULL);
    return (ellipsoid){minor * minor / 1e6, 1 - minor * minor / (major * major)};
}

static bool read_cells(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                       float *cells)
{
    const area_map *map = context;
    (void)step;
    for (int32_t i = 0; i < count; i++)
        cells[i] = map->cells[row][column + i];
    return true;
}

/* Of the parallelogram on three points of the unit sphere, once that is made the ellipsoid. */
static double area_between(const ellipsoid *earth, const double *points)
{
    double a[3], b[3];
    for (int k = 0; k < 3; k++) {
        a[k] = points[3 + k] - points[k];
        b[k] = points[6 + k] - points[k];
    }
    const double w2 = 1 - earth->eccentricity2 * points[2] * points[2];
    return earth->minor_km2 / (w2 * w2) *
           hypot(hypot(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2]),
                 a[0] * b[1] - a[1] * b[0]);
}

bool area_map_fill(area_map *map, OGRSpatialReferenceH crs, const OGREnvelope *box)
{
    const double probe = PROBE_METRES / OSRGetLinearUnits(crs, NULL);
    const double width = fmax(box->MaxX - box->MinX, probe) / (AREA_MAP_SIDE - 1);
    const double height = fmax(box->MaxY - box->MinY, probe) / (AREA_MAP_SIDE - 1);
    const kpi_grid grid = {box->MinX - width / 2, box->MaxY + height / 2, width, height,
                           AREA_MAP_SIDE,         AREA_MAP_SIDE};
    double *x = report_allocate(6 * NODES, sizeof *x);
    if (!x)
        return false;
    double *y = x + 3 * NODES;
    for (size_t i = 0; i < 3 * NODES; i++) {
        const size_t column = i / 3 % AREA_MAP_SIDE, row = i / 3 / AREA_MAP_SIDE;
        x[i] = box->MinX + width * (double)column + (i % 3 == 1 ? probe : 0);
        y[i] = box->MaxY - height * (double)row + (i % 3 == 2 ? probe : 0);
    }
    double *space = crs_to_space(crs, 3 * NODES, x, y);
    const ellipsoid earth = ellipsoid_of(crs);
    for (size_t i = 0; space && i < NODES; i++)
        map->cells[i / AREA_MAP_SIDE][i % AREA_MAP_SIDE] =
            (float)(area_between(&earth, space + 9 * i) / (probe * probe));
    map->raster = (kpi_raster){map, grid, read_cells};
    const bool ok = space != NULL;
    CPLFree(space);
    CPLFree(x);
    return ok;
}

/* The area between the equator and a parallel, for a radian of longitude. */
static double area_below(const ellipsoid *earth, double latitude)
{
    const double sine = sin(latitude), e = sqrt(earth->eccentricity2);
    return earth->minor_km2 / 2 *
           (sine / (1 - e * e * sine * sine) + (e > 0 ? atanh(e * sine) / e : sine));
}

static double area_of_ring(const ellipsoid *earth, OGRGeometryH ring, double radians)
{
    double sum = 0;
    for (int i = 1; i < OGR_G_GetPointCount(ring); i++)
        sum += (OGR_G_GetX(ring, i) - OGR_G_GetX(ring, i - 1)) * radians *
               area_below(earth, (OGR_G_GetY(ring, i) + OGR_G_GetY(ring, i - 1)) * radians / 2);
    return fabs(sum);
}

double area_on_ellipsoid(OGRGeometryH set, OGRSpatialReferenceH crs)
{
    const ellipsoid earth = ellipsoid_of(crs);
    const double radians = 2 * M_PI / crs_period(crs);
    double area = 0;
    for (int part = 0; part < OGR_G_GetGeometryCount(set); part++) {
        OGRGeometryH polygon = OGR_G_GetGeometryRef(set, part);
        for (int ring = 0; ring < OGR_G_GetGeometryCount(polygon); ring++)
            area += (ring == 0 ? 1 : -1) *
                    area_of_ring(&earth, OGR_G_GetGeometryRef(polygon, ring), radians);
    }
    return area;
}
