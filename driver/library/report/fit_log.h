/* The last lines of the log of a fit. */
#ifndef KPI_FIT_LOG_H
#define KPI_FIT_LOG_H

#include "library/setup/fit_job.h"

/* What was fitted, and how well. */
void fit_log_note(kpi_model *model, const fit_job *job);

void fit_log_note_file(const kpi_model *model, const char *path, uint64_t size, reporter *report);

#endif
