/* How fast the stations' misses forget, as a curve of two numbers. It serves at the lags that too
 * few pairs of readings share, as when each station is read on days of its own. */
#ifndef KPI_MISS_DECAY_H
#define KPI_MISS_DECAY_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#define KPI_DECAY_BINS 32 /* each twice as wide as the one before */

typedef struct {
    double halved_squares[KPI_DECAY_BINS], lags[KPI_DECAY_BINS], pairs[KPI_DECAY_BINS]; /* sums */
    double share, span;
} kpi_decay;

/* Adds one station's misses, with NaN in the gaps, to a `decay` that began as zeros. */
void kpi_decay_add(kpi_decay *decay, const double *misses, const int64_t *ticks, size_t steps);

/* `variance` is that of the misses. */
void kpi_decay_fit(kpi_decay *decay, double variance);

/* The correlation at a lag above 0. */
static inline double kpi_decay_at(const kpi_decay *decay, double lag)
{
    return decay->share > 0 ? decay->share * exp(-lag / decay->span) : 0;
}

#endif
