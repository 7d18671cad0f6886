#include "fit/gaps/miss_history.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/kriging/local_system.h"

#define NEAREST_A_SIDE 2
#define MOST_PREDICTORS 12
#define LEAST_CORRELATION 0.05
#define RIDGE 0.02
#define ENOUGH_CELLS 400000

/* Rounding each interval on its own makes months, which differ a little, come out even. */
static kpi_status count_ticks(kpi_history *history, const double *times, kpi_error *error)
{
    const size_t intervals = history->steps - 1;
    double *sorted = KPI_NEW(double, intervals);
    if (!sorted)
        return KPI_NO_MEMORY(error);
    for (size_t k = 0; k < intervals; k++)
        sorted[k] = times[k + 1] - times[k];
    qsort(sorted, intervals, sizeof *sorted, kpi_by_number);
    for (size_t k = 0; k < intervals; k++) {
        const double ticks = round((times[k + 1] - times[k]) / sorted[intervals / 2]);
        history->ticks[k + 1] = history->ticks[k] + (int64_t)fmin(fmax(ticks, 1), KPI_LAGS);
    }
    free(sorted);
    return KPI_OK;
}

static void add_products(const kpi_history *history, const double *misses, double *sums,
                         double *pairs)
{
    for (size_t a = 0; a < history->steps; a++) {
        for (size_t b = a; !isnan(misses[a]) && b < history->steps; b++) {
            const int64_t lag = history->ticks[b] - history->ticks[a];
            if (lag >= KPI_LAGS)
                break;
            sums[lag] += isnan(misses[b]) ? 0 : misses[a] * misses[b];
            pairs[lag] += !isnan(misses[b]);
        }
    }
}

static void rank_lags(kpi_history *history)
{
    const double *correlations = history->correlations;
    for (size_t lag = 1; lag < KPI_LAGS; lag++) {
        if (correlations[lag] < LEAST_CORRELATION)
            continue;
        size_t rank = history->telling_count++;
        for (; rank > 0 && correlations[history->telling[rank - 1]] < correlations[lag]; rank--)
            history->telling[rank] = history->telling[rank - 1];
        history->telling[rank] = (uint8_t)lag;
    }
}

kpi_status kpi_history_learn(kpi_history *history, const kpi_series *misses, size_t station_count,
                             kpi_error *error)
{
    *history = (kpi_history){
        .steps = misses->steps, .ticks = KPI_NEW(int64_t, misses->steps), .correlations = {1}};
    if (!history->ticks)
        return KPI_NO_MEMORY(error);
    if (!misses->times || misses->steps < 2)
        return KPI_OK;
    KPI_TRY(count_ticks(history, misses->times, error));
    double sums[KPI_LAGS] = {0}, pairs[KPI_LAGS] = {0};
    const size_t stride = 1 + station_count * misses->steps / ENOUGH_CELLS;
    for (size_t station = 0; station < station_count; station += stride)
        add_products(history, misses->values + station * misses->steps, sums, pairs);
    for (size_t lag = 1; lag < KPI_LAGS && sums[0] > 0; lag++) {
        /* Long lags and those seen seldom are noisy, so they fade. */
        const double trust = 1 - (double)lag / KPI_LAGS;
        history->correlations[lag] =
            trust * (sums[lag] / (0.75 * pairs[lag] + 0.25 * pairs[0] + 20)) / (sums[0] / pairs[0]);
    }
    rank_lags(history);
    return KPI_OK;
}

void kpi_history_free(kpi_history *history)
{
    free(history->ticks);
}

static double correlation(const kpi_history *history, size_t a, size_t b)
{
    const int64_t lag = llabs(history->ticks[a] - history->ticks[b]);
    return lag < KPI_LAGS ? history->correlations[lag] : 0;
}

typedef struct {
    size_t count, steps[MOST_PREDICTORS];
} predictors;

static bool consider(predictors *chosen, const kpi_history *history, const double *misses,
                     size_t step, ptrdiff_t offset)
{
    const size_t other = step + (size_t)offset; /* wraps to a huge number before the start */
    if (chosen->count == MOST_PREDICTORS || other >= history->steps || isnan(misses[other]))
        return false;
    for (size_t i = 0; i < chosen->count; i++) {
        if (chosen->steps[i] == other)
            return false;
    }
    chosen->steps[chosen->count++] = other;
    return true;
}

double kpi_history_estimate(const kpi_history *history, const double *misses, size_t step)
{
    if (history->telling_count == 0)
        return 0;
    predictors chosen = {0};
    for (ptrdiff_t side = -1; side <= 1; side += 2) {
        for (ptrdiff_t lag = 1, found = 0; lag < KPI_LAGS && found < NEAREST_A_SIDE; lag++)
            found += consider(&chosen, history, misses, step, side * lag);
    }
    for (size_t k = 0; k < history->telling_count && chosen.count < MOST_PREDICTORS; k++) {
        consider(&chosen, history, misses, step, -(ptrdiff_t)history->telling[k]);
        consider(&chosen, history, misses, step, history->telling[k]);
    }
    kpi_local_system system;
    double weights[MOST_PREDICTORS], sum = 0, explained = 0;
    system.count = chosen.count;
    for (size_t i = 0; i < chosen.count; i++) {
        for (size_t j = 0; j < i; j++)
            system.matrix[i][j] = correlation(history, chosen.steps[i], chosen.steps[j]);
        system.matrix[i][i] = 1 + RIDGE;
        system.right[i] = correlation(history, chosen.steps[i], step);
    }
    kpi_local_simple(&system, weights);
    for (size_t i = 0; i < chosen.count; i++) {
        sum += weights[i] * misses[chosen.steps[i]];
        explained += weights[i] * correlation(history, chosen.steps[i], step);
    }
    /* Correlations that explain more than everything contradict each other. */
    return explained <= 1 + RIDGE ? sum : 0;
}

double kpi_history_memory(const kpi_history *history)
{
    double memory = 1;
    for (size_t lag = 1; lag < KPI_LAGS && history->correlations[lag] > LEAST_CORRELATION; lag++)
        memory += 2 * history->correlations[lag];
    return memory;
}
