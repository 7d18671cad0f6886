/* Matheron's estimate of the variogram, beside the fitted one. The fit itself makes no use of it.
 */
#ifndef KPI_EMPIRICAL_VARIOGRAM_H
#define KPI_EMPIRICAL_VARIOGRAM_H

#include "fit/network/network.h"

#define KPI_MOST_LAGS 20

/* `readings` tell where the gaps are. `residuals` lie as they do, and `sills` are the steps'.
 * Returns how many classes hold any pair. */
size_t kpi_empirical_variogram(const kpi_process *process, const kpi_series *readings,
                               const double *residuals, const double *sills,
                               kpi_lag lags[KPI_MOST_LAGS]);

#endif
