/* Replaces each missing reading by its conditional mean, so that one kriging serves every step and
 * the map does not jump when a station drops out. */
#ifndef KPI_GAPS_H
#define KPI_GAPS_H

#include "fit/gaps/joint_model.h"

/* Copies the series to `filled`, with the gaps estimated under the model. `variances` gets each
 * station's mean squared error over its gaps. With NULL, the estimates are not wanted for their own
 * sake, and what only a station's own record would add to them is left out. */
kpi_status kpi_fill_gaps(const kpi_joint_model *model, const kpi_series *series, double *filled,
                         double *variances, kpi_error *error);

#endif
