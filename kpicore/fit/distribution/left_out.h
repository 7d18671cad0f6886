/* Learns a fit's error model from its stations, each left out in turn. */
#ifndef KPI_LEFT_OUT_H
#define KPI_LEFT_OUT_H

#include "fit/output/fit_state.h"

/* Sets the job's `errors`. */
kpi_status kpi_learn_errors(kpi_job *job, kpi_error *error);

#endif
