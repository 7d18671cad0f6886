/* The raster of -like: its CRS, its grid, and its extent as a region. */
#ifndef KPI_LIKE_RASTER_H
#define KPI_LIKE_RASTER_H

#include "library/setup/region.h"

/* `crs` receives NULL if the raster has none; it is for OSRRelease(). Adds to `files`. */
bool like_read(const char *path, const lent_source *lent, OGRSpatialReferenceH *crs, kpi_grid *grid,
               char ***files);

/* `area` needs region_free() whatever the result. */
bool like_region(const kpi_grid *grid, double period, region *area);

#endif
