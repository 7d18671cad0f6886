/* Tells the unit of a DEM's heights. */
#ifndef KPI_HEIGHT_UNITS_H
#define KPI_HEIGHT_UNITS_H

#include <gdal.h>

/* Metres in one unit of the first band: by its unit type, else by the vertical axis of the CRS,
 * else 1. An unknown unit counts as metres, after a CE_Warning. */
double height_unit_in_metres(GDALDatasetH dem);

#endif
