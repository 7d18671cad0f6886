/* True areas on the ellipsoid. */
#ifndef KPI_GROUND_AREAS_H
#define KPI_GROUND_AREAS_H

#include <kpi.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

/* Enough to follow a projection's scale across a continent to about 0.01%. */
#define AREA_MAP_SIDE 64

/* The square kilometres of a projected CRS's square unit. It must not be moved. */
typedef struct {
    kpi_raster raster;
    float cells[AREA_MAP_SIDE][AREA_MAP_SIDE];
} area_map;

/* False after a CE_Failure. */
bool area_map_fill(area_map *map, OGRSpatialReferenceH crs, const OGREnvelope *box);

/* In square kilometres, of a set of polygons with short edges in a geographic CRS. */
double area_on_ellipsoid(OGRGeometryH set, OGRSpatialReferenceH crs);

#endif
