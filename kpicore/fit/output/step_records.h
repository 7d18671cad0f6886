/* Fits and writes all steps, a batch on each thread, so that memory does not grow with their
 * number. Leaves in the job how well they turned out. */
#ifndef KPI_STEP_RECORDS_H
#define KPI_STEP_RECORDS_H

#include "fit/output/fit_state.h"

kpi_status kpi_write_steps(kpi_job *job, kpi_error *error);

/* The start of a record, with a level for each field. */
void kpi_pack_step_head(const kpi_job *job, size_t step, const double *levels, uint8_t *record);

#endif
