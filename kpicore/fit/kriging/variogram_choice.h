/* Chooses the variogram's family and numbers. */
#ifndef KPI_VARIOGRAM_CHOICE_H
#define KPI_VARIOGRAM_CHOICE_H

#include "fit/kriging/likelihood.h"

/* What serves until the data have been asked, or where they have nothing to say. */
kpi_variogram kpi_usual_variogram(const kpi_network *network);

/* `filled` is `sample` with its gaps estimated, and `drifts` may be NULL. `evidence` is the log
 * likelihood ratio of the result against pure noise. */
kpi_status kpi_select_variogram(const kpi_network *network, const kpi_variogram_request *request,
                                const kpi_series *sample, const double *filled,
                                const kpi_drifts *drifts, kpi_variogram *variogram,
                                double *evidence, kpi_error *error);

#endif
