/* What the fields' leave-one-out residuals mean for the value. */
#ifndef KPI_LINK_STUDY_H
#define KPI_LINK_STUDY_H

#include "fit/analysis/field_study.h"

/* Sums over left-out readings. Rain is linear in its boost, so they serve for any. */
typedef struct {
    double count, residual, residual2; /* without a boost */
    double gain, gain2, both; /* what a boost of 1 adds; `both` is that times the residual */
} kpi_link_tally;

void kpi_tally_estimate(kpi_link_tally *sums, kpi_kind kind, const double fields[KPI_MAX_FIELDS],
                        double reading);
void kpi_tally_add(kpi_link_tally *sums, const kpi_link_tally *more);

/* Sets the ramp of rain, and returns the root mean square residual. */
double kpi_tally_finish(const kpi_link_tally *sums, kpi_kind kind, kpi_rain_ramp *ramp);

/* Sets the rain's ramp, the variance of each step, and the root mean square residual. */
kpi_status kpi_study_link(const kpi_readings *readings, kpi_kind kind, const kpi_process *process,
                          const kpi_field_study *studies, kpi_rain_ramp *ramp, double *variances,
                          double *rmse, kpi_error *error);

#endif
