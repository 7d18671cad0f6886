/* What GDAL's classic API does not show of a netCDF grid. */
#ifndef KPI_CF_GRID_H
#define KPI_CF_GRID_H

#include <gdal.h>
#include <stdbool.h>

/* An attribute of a variable; "" if it has none. */
const char *cf_grid_attribute(GDALDatasetH source, const char *variable, const char *attribute);

/* Whether it is stored as (..., x, y), so that GDAL takes each axis for the other. */
bool cf_grid_is_transposed(GDALDatasetH source);

/* Metres in the unit of its axes, which a GDAL that converts them no longer shows. 0 if unknown. */
double cf_grid_axis_unit(GDALDatasetH source);

/* For each of the `count` values of a dimension, itself and its two bounds. NULL if it has no
 * bounds. For VSIFree(). */
double *cf_grid_read_bounds(GDALDatasetH source, const char *dimension, size_t *count);

#endif
