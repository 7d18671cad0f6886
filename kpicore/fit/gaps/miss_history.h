/* Interpolates a station's misses through time, by simple kriging on their own autocorrelation.
 * Unlike an autoregression this also carries a daily or yearly rhythm into a long gap. */
#ifndef KPI_MISS_HISTORY_H
#define KPI_MISS_HISTORY_H

#include "fit/gaps/miss_decay.h"
#include "fit/network/network.h"

#define KPI_LAGS 192 /* eight days of hours, or sixteen years of months */

typedef struct {
    size_t steps;
    int64_t *ticks; /* each step's time, in usual intervals */
    kpi_decay decay;
    double correlations[KPI_LAGS];
    size_t telling_count;
    uint8_t telling[KPI_LAGS]; /* lags, the most correlated first */
    double memory;             /* how many readings it takes to tell something new; 1 at least */
} kpi_history;

/* Pools the stations' misses, which have mean zero and NaN in the gaps. Without times, the misses
 * have no memory. `history` can be freed whatever the result. */
kpi_status kpi_history_learn(kpi_history *history, const kpi_series *misses, size_t station_count,
                             kpi_error *error);
void kpi_history_free(kpi_history *history);

/* Adds the expected miss to `estimates` in each gap of one station's misses. Returns the share of
 * the misses' variance that this leaves, on average over the gaps. */
double kpi_history_add(const kpi_history *history, const double *misses, double *estimates);

#endif
