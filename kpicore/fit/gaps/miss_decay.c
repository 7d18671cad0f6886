/* Fits an exponential variogram in time to binned pairs, by their composite likelihood. */
#include "fit/gaps/miss_decay.h"

#include "fit/numerics/simplex.h"

/* Each reading pairs with the first, second, fourth and eighth before it. */
#define FARTHEST_PAIR 8

/* Twice the log likelihood by which the curve must beat no memory: chi-squared's 5% point for two
 * numbers, doubled since the pairs share readings. */
#define LEAST_EVIDENCE 12.0

void kpi_decay_add(kpi_decay *decay, const double *misses, const int64_t *ticks, size_t steps)
{
    size_t recent[FARTHEST_PAIR], count = 0;
    for (size_t step = 0; step < steps; step++) {
        if (isnan(misses[step]))
            continue;
        for (size_t back = 1; back <= FARTHEST_PAIR && back <= count; back *= 2) {
            const size_t other = recent[(count - back) % FARTHEST_PAIR];
            const int64_t lag = ticks[step] - ticks[other];
            const double change = misses[step] - misses[other];
            size_t bin = 0;
            while (bin + 1 < KPI_DECAY_BINS && lag >> (bin + 1) > 0)
                bin++;
            decay->halved_squares[bin] += change * change / 2;
            decay->lags[bin] += (double)lag;
            decay->pairs[bin]++;
        }
        recent[count++ % FARTHEST_PAIR] = step;
    }
}

typedef struct {
    kpi_decay *decay;
    double variance;
} fitting;

static double cost_of_curve(const fitting *job)
{
    const kpi_decay *decay = job->decay;
    double cost = 0;
    for (size_t bin = 0; bin < KPI_DECAY_BINS; bin++) {
        if (decay->pairs[bin] == 0)
            continue;
        const double expected = 1 - kpi_decay_at(decay, decay->lags[bin] / decay->pairs[bin]);
        cost += decay->halved_squares[bin] / job->variance / (expected + 1e-9) +
                decay->pairs[bin] * log(expected + 1e-9);
    }
    return cost;
}

/* Leaves the curve at `point`, which is the logit of its share and the logarithm of its span. */
static double cost_at(void *context, const double *point)
{
    const fitting *job = context;
    job->decay->share = 1 / (1 + exp(-point[0]));
    job->decay->span = exp(point[1]);
    return cost_of_curve(job);
}

void kpi_decay_fit(kpi_decay *decay, double variance)
{
    fitting job = {decay, variance};
    double lags = 0, pairs = 0;
    for (size_t bin = 0; bin < KPI_DECAY_BINS; bin++) {
        lags += decay->lags[bin];
        pairs += decay->pairs[bin];
    }
    if (pairs == 0 || !(variance > 0))
        return;
    const double forgetful = cost_of_curve(&job);
    double point[2] = {0, log(lags / pairs)};
    kpi_minimise(cost_at, &job, 2, point, 1, 0.1);
    if (!(cost_at(&job, point) + LEAST_EVIDENCE < forgetful))
        decay->share = 0;
}
