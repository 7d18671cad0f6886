/* Where stations open and close, the error is large where they are silent and small where they
 * report. So each stretch of the series, an epoch, gets a variance net of its own. */
#ifndef KPI_EPOCH_VARIANCES_H
#define KPI_EPOCH_VARIANCES_H

#include "fit/output/fit_state.h"

/* Sets the job's `step_variances`, if the gaps make a difference. `variances` are those of the
 * whole network at the plane's nodes, to which the kriging must be planned. */
kpi_status kpi_fit_epoch_variances(kpi_job *job, const double *variances, kpi_error *error);

#endif
