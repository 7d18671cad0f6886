/* Describes a model to the user. */
#ifndef KPI_SUMMARY_H
#define KPI_SUMMARY_H

#include "common/report.h"
#include "kpi.h"
#include "library/results/result.h"

/* Fills in the report, as text and as JSON. */
void summary_describe(const kpi_model *model, const char *path, GDALKPIResult *result);

/* The last lines of the account of a fit. */
void summary_note_fit(const kpi_model *model, const char *path, uint64_t size, reporter *report);

#endif
