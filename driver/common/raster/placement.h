/* Where a raster lies, and which grid in a model's CRS stands for it. */
#ifndef KPI_PLACEMENT_H
#define KPI_PLACEMENT_H

#include <gdal.h>
#include <kpi.h>

/* Its longitudes may pass 180 degrees. */
typedef struct {
    double left, bottom, right, top;
} raster_area;

void raster_area_widen(raster_area *area, double x, double y);

typedef struct {
    OGRSpatialReferenceH source_crs, model_crs;
    kpi_grid grid;
    double coarsening; /* how many of the raster's own cells a side each of the grid's holds */
    bool is_window;    /* the grid's cells are the raster's, from this column and row on */
    int column, row;
} raster_placement;

/* The grid covers `area` of `crs` (WKT), with the raster's own cells if it is north-up in that CRS,
 * else with cells of about their size. Cells are joined until at most `side_limit` span the area.
 * Returns NULL, or what is wrong with the raster. `place` needs placement_free() either way. */
const char *placement_find(GDALDatasetH source, const char *crs, const raster_area *area,
                           double side_limit, raster_placement *place);
void placement_free(raster_placement *place);

#endif
