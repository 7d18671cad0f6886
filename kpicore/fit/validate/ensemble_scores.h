/* Scores the distribution and the members at left-out readings. */
#ifndef KPI_ENSEMBLE_SCORES_H
#define KPI_ENSEMBLE_SCORES_H

#include "kpi_fit.h"

#define KPI_CRPS_QUANTILES 32
#define KPI_SCORED_MEMBERS 2

typedef struct {
    kpi_ensemble_scores sums;
    bool is_rain;
    float scores[KPI_CRPS_QUANTILES];
    double count, stations;
    size_t station;                         /* of the last reading */
    double wettest[2 + KPI_SCORED_MEMBERS]; /* so far at that station */
} kpi_ensemble_tally;

/* `values` are all the readings, with NaN in the gaps. */
kpi_status kpi_ensemble_tally_start(kpi_ensemble_tally *tally, kpi_kind kind, const double *values,
                                    size_t count, kpi_error *error);

/* A station's readings come together. `query` has the reading's time and covariates. */
kpi_status kpi_ensemble_tally_add(kpi_ensemble_tally *tally, kpi_model *model,
                                  const kpi_query *query, double x, double y,
                                  const kpi_miss *left_out, kpi_error *error);

kpi_ensemble_scores kpi_ensemble_tally_finish(const kpi_ensemble_tally *tally);

#endif
