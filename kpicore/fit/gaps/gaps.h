/* Estimates missing readings, so that one kriging serves every step and the map does not jump when
 * a station drops out. */
#ifndef KPI_GAPS_H
#define KPI_GAPS_H

#include "fit/network/network.h"

/* Copies the series to `filled`, with each gap kriged from the stations that reported. With
 * `own_history` it also uses all that the station's other readings tell, and, if the series has
 * times, the steps around the gap. `variances`, which may be NULL, gets each station's mean squared
 * error over its gaps. */
kpi_status kpi_fill_gaps(const kpi_process *process, const kpi_series *series, bool own_history,
                         double *filled, double *variances, kpi_error *error);

#endif
