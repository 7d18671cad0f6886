/* The last lines of the account of a fit. */
#ifndef KPI_FIT_ACCOUNT_H
#define KPI_FIT_ACCOUNT_H

#include "common/report.h"
#include "kpi_fit.h"

/* What was fitted, and how well. Given `readings`, it also measures how far the raster misses them,
 * as it can where a covariate's column and its raster differ at a station. */
void fit_account_note(kpi_model *model, const kpi_readings *readings, reporter *report);

void fit_account_note_file(const kpi_model *model, const char *path, uint64_t size,
                           reporter *report);

#endif
