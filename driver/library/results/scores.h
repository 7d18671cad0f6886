/* Describes a validation to the user. */
#ifndef KPI_SCORES_H
#define KPI_SCORES_H

#include "kpi_fit.h"
#include "library/results/result.h"

/* Fills in the report, and the table of stations, which lie in `crs`. False after a CE_Failure. */
bool scores_describe(const kpi_validation *scores, double map_rmse,
                     const kpi_ensemble_scores *ensemble, const kpi_readings *readings,
                     OGRSpatialReferenceH crs, GDALKPIResult *result);

#endif
