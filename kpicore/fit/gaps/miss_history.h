/* Interpolates a station's misses through time, by simple kriging on their own autocorrelation.
 * Unlike an autoregression this also carries a daily or yearly rhythm into a long gap. */
#ifndef KPI_MISS_HISTORY_H
#define KPI_MISS_HISTORY_H

#include "fit/network/network.h"

#define KPI_LAGS 192

typedef struct {
    size_t steps;
    int64_t *ticks; /* each step's time, in usual intervals */
    double correlations[KPI_LAGS];
    size_t telling_count;
    uint8_t telling[KPI_LAGS]; /* lags, the most correlated first */
} kpi_history;

/* Pools the stations' misses, which have mean zero and NaN in the gaps. `history` can be freed
 * whatever the result. */
kpi_status kpi_history_learn(kpi_history *history, const kpi_series *misses, size_t station_count,
                             kpi_error *error);
void kpi_history_free(kpi_history *history);

/* The expected miss at `step` of one station's series. */
double kpi_history_estimate(const kpi_history *history, const double *misses, size_t step);

/* How many steps it takes for a miss to tell something new; 1 at least. */
double kpi_history_memory(const kpi_history *history);

#endif
