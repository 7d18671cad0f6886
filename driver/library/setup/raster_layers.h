/* Chooses what the model embeds of a covariate's raster, checks it, and reads it at the stations.
 */
#ifndef KPI_RASTER_LAYERS_H
#define KPI_RASTER_LAYERS_H

#include "common/raster/covariate_raster.h"
#include "library/setup/region.h"

/* `request` lacks its area and limits, which follow from the region and the default `grid`.
 * A static raster fills in what `column` lacks. NULL after a CE_Failure. */
covariate_raster *layers_open(covariate_request request, const region *area, const kpi_grid *grid,
                              const station_set *stations, const station_column *column);

#endif
