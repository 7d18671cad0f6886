/* Describes a model to the user. */
#ifndef KPI_SUMMARY_H
#define KPI_SUMMARY_H

#include "kpi.h"
#include "library/results/result.h"

/* Fills in the report, as text and as JSON. */
void summary_describe(const kpi_model *model, const char *path, GDALKPIResult *result);

/* "12, from 2024-01-01T00:00:00Z to ...". It lasts as CPLSPrintf()'s text does. */
const char *summary_of_steps(const kpi_info *info);

/* Its shape, gain and slope, or that it has no weight. It lasts likewise. */
const char *summary_of_covariate(const kpi_model *model, const kpi_covariate_info *covariate);

#endif
