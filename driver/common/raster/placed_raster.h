/* Reads a raster on the grid of its placement: unpacked, and with NaN for nodata. */
#ifndef KPI_PLACED_RASTER_H
#define KPI_PLACED_RASTER_H

#include "common/raster/placement.h"

/* Set `source` and `place`, and leave the rest zero. */
typedef struct {
    GDALDatasetH source;
    raster_placement place;
    void *transformer;
    GDALDatasetH warped_rows, warped_layers;
    int first_warped; /* the first band that `warped_layers` holds, or 0 */
} placed_raster;

/* Frees all but `source`. */
void placed_raster_free(placed_raster *raster);

/* Those that hold values: all but an alpha band. */
int placed_raster_band_count(GDALDatasetH source);

/* The whole grid of a band, counted from 1. False after a CE_Failure. */
bool placed_raster_read_layer(placed_raster *raster, int band, float *cells);

/* Part of a row of the first band. Little else is read, so the raster may be of any size. */
bool placed_raster_read_row(placed_raster *raster, int row, int column, int count, float *cells);

/* Keeps this thread's work out of GDAL's pool of threads, which a forked child inherits without its
 * threads, and would wait on for ever. The second takes what the first returns. */
char *gdal_pool_avoid(void);
void gdal_pool_allow(char *setting);

#endif
