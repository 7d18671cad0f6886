/* The last lines of the log of a fit. */
#ifndef KPI_FIT_LOG_H
#define KPI_FIT_LOG_H

#include "common/report.h"
#include "kpi_fit.h"

/* What was fitted, and how well. Given `readings`, it also measures how far the raster is from
 * them, as it can where a covariate's column and its raster differ at a station. */
void fit_log_note(kpi_model *model, const kpi_readings *readings, reporter *report);

void fit_log_note_file(const kpi_model *model, const char *path, uint64_t size, reporter *report);

#endif
