/* Measures the misses' autocorrelation, and picks the readings that tell most of each gap. */
#include "fit/gaps/miss_history.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/kriging/local_system.h"
#include "fit/numerics/band_solver.h"

/* On the sets of docs/accuracy.md, 8 or 20 predictors give the same error to 0.1%. */
#define MOST_PREDICTORS 10
#define NEAREST_A_SIDE 2       /* give a value and a slope */
#define LEAST_CORRELATION 0.05 /* explains a quarter of a percent */
#define RIDGE 0.02             /* about the error of a measured correlation */
#define ENOUGH_CELLS 200000    /* to measure one well within that */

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
        history->ticks[k + 1] = history->ticks[k] + (int64_t)fmin(fmax(ticks, 1), INT32_MAX);
    }
    free(sorted);
    return KPI_OK;
}

typedef struct {
    double sums[KPI_LAGS], pairs[KPI_LAGS]; /* of the misses' products, at each lag */
    double *misses, *present;               /* one station's at each tick, with zeros between */
} lag_products;

/* An outage need not be kept longer than the longest lag. */
static size_t ticks_before(const kpi_history *history, size_t step)
{
    const int64_t ticks = step > 0 ? history->ticks[step] - history->ticks[step - 1] : 0;
    return (size_t)KPI_LESSER(ticks, KPI_LAGS);
}

static void add_products(const kpi_history *history, const double *misses, lag_products *products)
{
    size_t tick = 0;
    for (size_t step = 0; step < history->steps; step++) {
        tick += ticks_before(history, step);
        products->present[tick] = !isnan(misses[step]);
        products->misses[tick] = isnan(misses[step]) ? 0 : misses[step];
    }
    for (size_t at = 0; at <= tick; at++) {
        if (products->present[at] > 0) {
            kpi_add_scaled(products->sums, products->misses[at], products->misses + at, KPI_LAGS);
            kpi_add_scaled(products->pairs, 1, products->present + at, KPI_LAGS);
        }
    }
}

/* Takes a spread of stations, and more of them while they have few readings. */
static kpi_status pool_stations(kpi_history *history, const double *misses, size_t station_count,
                                lag_products *products, kpi_error *error)
{
    const size_t steps = history->steps, stride = 1 + station_count * steps / ENOUGH_CELLS;
    size_t length = KPI_LAGS;
    for (size_t step = 0; step < steps; step++)
        length += ticks_before(history, step);
    double *grid = KPI_NEW(double, 2 * length);
    if (!grid)
        return KPI_NO_MEMORY(error);
    *products = (lag_products){.misses = grid, .present = grid + length};
    for (size_t start = 0; start < stride && 2 * products->pairs[0] < ENOUGH_CELLS; start++) {
        for (size_t station = start; station < station_count; station += stride) {
            add_products(history, misses + station * steps, products);
            kpi_decay_add(&history->decay, misses + station * steps, history->ticks, steps);
        }
    }
    free(grid);
    return KPI_OK;
}

static void rank_lag(kpi_history *history, size_t lag)
{
    const double *correlations = history->correlations;
    size_t rank = history->telling_count++;
    for (; rank > 0 && correlations[history->telling[rank - 1]] < correlations[lag]; rank--)
        history->telling[rank] = history->telling[rank - 1];
    history->telling[rank] = (uint8_t)lag;
}

/* Long lags and those seen seldom are noisy, so they give way to the fitted decay. A lag counts
 * half when a fifth of the readings have a partner at it, or when there are only 20 pairs. */
static void find_correlations(kpi_history *history, const double *sums, const double *pairs)
{
    bool unbroken = true;
    for (size_t lag = 1; lag < KPI_LAGS; lag++) {
        const double trust =
            (1 - (double)lag / KPI_LAGS) * pairs[lag] / (0.75 * pairs[lag] + 0.25 * pairs[0] + 20);
        const double measured = trust * sums[lag] / fmax(pairs[lag], 1) / (sums[0] / pairs[0]);
        const double blend = measured + (1 - trust) * kpi_decay_at(&history->decay, (double)lag);
        history->correlations[lag] = blend;
        if (measured >= LEAST_CORRELATION)
            rank_lag(history, lag);
        unbroken &= blend > LEAST_CORRELATION;
        history->memory += unbroken ? 2 * blend * pairs[lag] / pairs[0] : 0;
    }
}

kpi_status kpi_history_learn(kpi_history *history, const kpi_series *misses, size_t station_count,
                             kpi_error *error)
{
    const size_t steps = misses->steps;
    *history = (kpi_history){
        .steps = steps, .ticks = KPI_NEW(int64_t, steps), .correlations = {1}, .memory = 1};
    if (!history->ticks)
        return KPI_NO_MEMORY(error);
    if (!misses->times || steps < 2)
        return KPI_OK;
    KPI_TRY(count_ticks(history, misses->times, error));
    lag_products products;
    KPI_TRY(pool_stations(history, misses->values, station_count, &products, error));
    if (products.sums[0] > 0) {
        kpi_decay_fit(&history->decay, products.sums[0] / products.pairs[0]);
        find_correlations(history, products.sums, products.pairs);
    }
    return KPI_OK;
}

void kpi_history_free(kpi_history *history)
{
    free(history->ticks);
    history->ticks = NULL;
}

static double correlation(const kpi_history *history, size_t a, size_t b)
{
    const int64_t lag = llabs(history->ticks[a] - history->ticks[b]);
    return lag < KPI_LAGS ? history->correlations[lag] : kpi_decay_at(&history->decay, (double)lag);
}

typedef struct {
    size_t count, steps[MOST_PREDICTORS];
} predictors;

/* A step before the first has wrapped to a huge number. */
static bool consider(predictors *chosen, const kpi_history *history, const double *misses,
                     size_t step)
{
    if (chosen->count == MOST_PREDICTORS || step >= history->steps || isnan(misses[step]))
        return false;
    for (size_t i = 0; i < chosen->count; i++) {
        if (chosen->steps[i] == step)
            return false;
    }
    chosen->steps[chosen->count++] = step;
    return true;
}

/* The readings on both sides of the run of gaps that starts at `first`. */
static predictors nearest_readings(const kpi_history *history, const double *misses, size_t first)
{
    predictors chosen = {0};
    for (size_t step = first, found = 0; step > 0 && found < NEAREST_A_SIDE; step--)
        found += consider(&chosen, history, misses, step - 1);
    for (size_t step = first, found = 0; step < history->steps && found < NEAREST_A_SIDE; step++)
        found += consider(&chosen, history, misses, step);
    return chosen;
}

/* Returns the share of the variance that is explained. */
static double add_estimate(const kpi_history *history, const double *misses, predictors chosen,
                           size_t step, double *estimate)
{
    for (size_t k = 0; k < history->telling_count && chosen.count < MOST_PREDICTORS; k++) {
        consider(&chosen, history, misses, step - history->telling[k]);
        consider(&chosen, history, misses, step + history->telling[k]);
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
    if (explained > 1 + RIDGE)
        return 0; /* correlations that explain more than everything contradict each other */
    *estimate += sum;
    return explained / (1 + RIDGE);
}

double kpi_history_add(const kpi_history *history, const double *misses, double *estimates)
{
    if (history->telling_count == 0 && history->decay.share == 0)
        return 1;
    predictors nearest = {0};
    double explained = 0, gaps = 0;
    for (size_t step = 0; step < history->steps; step++) {
        if (!isnan(misses[step]))
            continue;
        if (step == 0 || !isnan(misses[step - 1]))
            nearest = nearest_readings(history, misses, step);
        explained += add_estimate(history, misses, nearest, step, &estimates[step]);
        gaps++;
    }
    return 1 - explained / fmax(gaps, 1);
}
