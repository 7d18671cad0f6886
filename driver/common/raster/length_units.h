/* Units of length: those of a DEM's heights, and of a CF file's axes. */
#ifndef KPI_LENGTH_UNITS_H
#define KPI_LENGTH_UNITS_H

#include <gdal.h>

/* 0 for a name that is unknown. */
double length_unit_in_metres(const char *name);

/* CF gives a projection's false origin in the unit of the axes, which is `metres` long, while GDAL
 * may take it for metres. Some writers do too, which shows where it would lie beyond the Earth. */
void length_set_false_origin(OGRSpatialReferenceH crs, double east, double north, double metres);

/* Metres in one unit of the first band: by its unit type, else by the vertical axis of the CRS,
 * else 1. An unknown unit counts as metres, after a CE_Warning. */
double height_unit_in_metres(GDALDatasetH dem);

#endif
