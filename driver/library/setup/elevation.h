/* Heights for the raster and for the stations. */
#ifndef KPI_ELEVATION_H
#define KPI_ELEVATION_H

#include "library/setup/fit_job.h"

/* Sets the heights that the job embeds, and those of the stations that have none. */
bool elevation_read_dem(const char *path, fit_job *job);

/* A station without a height is an error inside the region, and is left out beyond it.
 * `dem` is the DEM's path, or NULL. */
bool elevation_settle_stations(station_set *stations, const region *area, const char *dem);

#endif
