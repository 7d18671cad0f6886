/* Leaves out the readings that the table of -exclude lists. */
#ifndef KPI_EXCLUSIONS_H
#define KPI_EXCLUSIONS_H

#include "library/setup/stations.h"

/* Of the readings' `options`, the zone of times that carry none holds for the table too. Adds the
 * files that it reads to `files`. False after a CE_Failure. */
bool exclusions_apply(const char *path, const input_options *options, const lent_source *lent,
                      station_set *stations, char ***files);

#endif
