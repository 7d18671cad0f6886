/* All that the fit learns from the readings before it draws any surface. The fields share one
 * variogram, and so one kriging, which keeps them consistent with each other. */
#ifndef KPI_ANALYSIS_H
#define KPI_ANALYSIS_H

#include "fit/analysis/field_study.h"
#include "fit/network/key_stations.h"
#include "fit/screening/screening.h"

typedef struct {
    const kpi_fit_input *input;
    kpi_kind kind;
    const kpi_earth *earth;
    const kpi_region *region;
    const kpi_network *network;
    const kpi_variogram_request *variogram;
    const kpi_screened *screened;
} kpi_analysis_input;

typedef struct {
    kpi_variogram variogram;
    kpi_process process;
    double evidence; /* log likelihood ratio of the variogram against pure noise */
    double *noise_factors;

    size_t gap_count, field_count;
    kpi_column covariates[KPI_MAX_COVARIATES];
    kpi_kept_readings kept;
    size_t lost[KPI_MAX_COVARIATES]; /* the readings in each covariate's holes */
    kpi_field_study fields[KPI_MAX_FIELDS];
    bool has_trend;

    /* Of the value, and so through the link. */
    kpi_rain_ramp ramp;
    double *variances; /* at each step: the scale of the variance net */
    double loo_rmse;   /* the root mean square at stations left out one at a time */
} kpi_analysis;

/* `analysis` must be zeroed, and can be freed whatever the result. */
kpi_status kpi_analyse(kpi_analysis *analysis, const kpi_analysis_input *given, kpi_error *error);
void kpi_analysis_free(kpi_analysis *analysis);

#endif
