/* The steps of a model whose readings are a list: each has its own patches and variance net. */
#ifndef KPI_MOVING_STEPS_H
#define KPI_MOVING_STEPS_H

#include "fit/output/fit_state.h"

/* Gives each reading inside the border a patch, and takes the common keys from the job. */
kpi_status kpi_plan_moving_steps(kpi_job *job, kpi_error *error);

/* Writes the steps' records, and fills the bytes of the patches and of the variance nets. */
kpi_status kpi_write_moving_steps(kpi_job *job, kpi_error *error);

void kpi_moving_fit_free(kpi_moving_fit *moving);

#endif
