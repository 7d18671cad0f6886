/* A zone as windows of pixels, each pixel weighted by the ground that it stands for. */
#ifndef KPI_ZONE_TILES_H
#define KPI_ZONE_TILES_H

#include "model/model.h"

typedef struct {
    kpi_axis columns, rows; /* both rising */
    double *weights;        /* row by row; 0 outside the border */
} kpi_tile;

typedef struct {
    size_t count;
    kpi_tile *tiles;
    double share; /* of the zone that lies inside the border */
} kpi_tiles;

/* `areas` is as in kpi_zonal_query. `tiles` can be freed whatever the result. */
kpi_status kpi_tiles_of_zone(kpi_model *model, const kpi_border *zone, const kpi_raster *areas,
                             kpi_tiles *tiles, kpi_error *error);
void kpi_tiles_free(kpi_tiles *tiles);

#endif
