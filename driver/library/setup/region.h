/* Where the model has values, in the model's CRS. */
#ifndef KPI_REGION_H
#define KPI_REGION_H

#include "kpi.h"
#include "library/setup/stations.h"

#include <ogr_api.h>

typedef struct {
    OGRGeometryH shape; /* a valid multipolygon */
    OGRPreparedGeometryH prepared;
    OGREnvelope box; /* a full turn wide where the region goes around the globe */
    double period;   /* a turn of longitude, or 0 */
    int mended;      /* how many polygons were invalid */
} region;

/* Takes over a set of polygons. In a geographic CRS, `wanted_centre` (or NaN) picks the turn of
 * longitude. `area` needs region_free() whatever the result. */
bool region_build(OGRGeometryH polygons, double period, double wanted_centre, region *area);
void region_free(region *area);

/* The stations' convex hull with a margin, as a set of polygons. Stations around a pole give a
 * cap, and stations around the globe a belt. `period` is 0 in a projected CRS. */
OGRGeometryH hull_around(const station_set *stations, double period);

/* `x` in the region's turn of longitude. */
double region_wrap(const region *area, double x);

bool region_holds(const region *area, double x, double y);
size_t region_count_inside(const region *area, size_t count, const double *x, const double *y);

/* The caller frees `border` with polygons_free_border(), whatever the result. */
bool region_to_border(const region *area, kpi_border *border);

#endif
