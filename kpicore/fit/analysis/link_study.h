/* What the fields' leave-one-out residuals mean for the value. */
#ifndef KPI_LINK_STUDY_H
#define KPI_LINK_STUDY_H

#include "fit/analysis/field_study.h"

/* Sets the rain's ramp, the variance of each step, and the root mean square residual. */
kpi_status kpi_study_link(const kpi_readings *readings, kpi_kind kind, const kpi_process *process,
                          const kpi_field_study *studies, kpi_rain_ramp *ramp, double *variances,
                          double *miss, kpi_error *error);

#endif
