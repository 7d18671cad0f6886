/* Measures the residuals' autocorrelation, and picks the readings that tell most of each gap. */
#include "fit/gaps/autocorrelation.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/kriging/local_system.h"
#include "fit/numerics/band_solver.h"
#include "fit/numerics/simplex.h"
#include "time/time_axis.h"

/* On the sets of docs/accuracy.md, 8 or 20 predictors give the same error to 0.1%. */
#define MOST_PREDICTORS 10
#define NEAREST_A_SIDE 2       /* give a value and a slope */
#define LEAST_CORRELATION 0.05 /* explains a quarter of a percent */
#define RIDGE 0.02             /* about the error of a measured correlation */
#define ENOUGH_CELLS 200000    /* to measure one well within that */

/* Each reading pairs with the first, second, fourth and eighth before it. */
#define FARTHEST_PAIR 8

/* Twice the log likelihood by which the curve must beat no memory: chi-squared's 5% point for two
 * numbers, doubled since the pairs share readings. */
#define LEAST_EVIDENCE 12.0

#define DECAY_BINS 32 /* each twice as wide as the one before */

/* An exponential variogram in time, fitted to binned pairs by their composite likelihood. */
typedef struct {
    double halved_squares[DECAY_BINS], lags[DECAY_BINS], pairs[DECAY_BINS]; /* sums */
    double variance;
    kpi_decay curve;
} binned_pairs;

static double decay_at(const kpi_decay *decay, double lag)
{
    return decay->share > 0 ? decay->share * exp(-lag / decay->range) : 0;
}

static void bin_pairs(binned_pairs *bins, const double *residuals, const int64_t *ticks,
                      size_t steps)
{
    size_t recent[FARTHEST_PAIR], count = 0;
    for (size_t step = 0; step < steps; step++) {
        if (isnan(residuals[step]))
            continue;
        for (size_t back = 1; back <= FARTHEST_PAIR && back <= count; back *= 2) {
            const size_t other = recent[(count - back) % FARTHEST_PAIR];
            const int64_t lag = ticks[step] - ticks[other];
            const double change = residuals[step] - residuals[other];
            size_t bin = 0;
            while (bin + 1 < DECAY_BINS && lag >> (bin + 1) > 0)
                bin++;
            bins->halved_squares[bin] += change * change / 2;
            bins->lags[bin] += (double)lag;
            bins->pairs[bin]++;
        }
        recent[count++ % FARTHEST_PAIR] = step;
    }
}

static double cost_of_curve(const binned_pairs *bins)
{
    double cost = 0;
    for (size_t bin = 0; bin < DECAY_BINS; bin++) {
        if (bins->pairs[bin] == 0)
            continue;
        const double expected =
            1 + 1e-9 - decay_at(&bins->curve, bins->lags[bin] / bins->pairs[bin]);
        cost += bins->halved_squares[bin] / bins->variance / expected +
                bins->pairs[bin] * log(expected);
    }
    return cost;
}

/* Leaves the curve at `point`, which is the logit of its share and the logarithm of its range. */
static double cost_at(void *context, const double *point)
{
    binned_pairs *bins = context;
    bins->curve = (kpi_decay){1 / (1 + exp(-point[0])), exp(point[1])};
    return cost_of_curve(bins);
}

static kpi_decay fit_decay(binned_pairs *bins)
{
    double lags = 0, pairs = 0;
    for (size_t bin = 0; bin < DECAY_BINS; bin++) {
        lags += bins->lags[bin];
        pairs += bins->pairs[bin];
    }
    if (pairs == 0)
        return (kpi_decay){0};
    const double uncorrelated = cost_of_curve(bins);
    double point[2] = {0, log(lags / pairs)};
    kpi_minimise(cost_at, bins, 2, point, 1, 0.1);
    return cost_at(bins, point) + LEAST_EVIDENCE < uncorrelated ? bins->curve : (kpi_decay){0};
}

/* Rounding each interval on its own makes months, which differ a little, come out even. */
static void count_ticks(kpi_autocorrelation *acf, const double *times)
{
    const double interval = kpi_usual_interval(times, acf->steps);
    for (size_t k = 0; k + 1 < acf->steps; k++) {
        const double ticks = round((times[k + 1] - times[k]) / interval);
        acf->ticks[k + 1] = acf->ticks[k] + (int64_t)fmin(fmax(ticks, 1), INT32_MAX);
    }
}

typedef struct {
    double sums[KPI_LAGS], pairs[KPI_LAGS]; /* of the residuals' products, at each lag */
    double *residuals, *present;            /* one station's at each tick, with zeros between */
    binned_pairs bins;
} lag_products;

/* An outage need not be kept longer than the longest lag. */
static size_t ticks_before(const kpi_autocorrelation *acf, size_t step)
{
    const int64_t ticks = step > 0 ? acf->ticks[step] - acf->ticks[step - 1] : 0;
    return (size_t)KPI_LESSER(ticks, KPI_LAGS);
}

static void add_products(const kpi_autocorrelation *acf, const double *residuals,
                         lag_products *products)
{
    size_t tick = 0;
    for (size_t step = 0; step < acf->steps; step++) {
        tick += ticks_before(acf, step);
        products->present[tick] = !isnan(residuals[step]);
        products->residuals[tick] = isnan(residuals[step]) ? 0 : residuals[step];
    }
    for (size_t at = 0; at <= tick; at++) {
        if (products->present[at] > 0) {
            kpi_add_scaled(products->sums, products->residuals[at], products->residuals + at,
                           KPI_LAGS);
            kpi_add_scaled(products->pairs, 1, products->present + at, KPI_LAGS);
        }
    }
}

/* Takes a spread of stations, and more of them while they have few readings. */
static kpi_status pool_stations(kpi_autocorrelation *acf, const double *residuals,
                                size_t station_count, lag_products *products, kpi_error *error)
{
    const size_t steps = acf->steps, stride = 1 + station_count * steps / ENOUGH_CELLS;
    size_t length = KPI_LAGS;
    for (size_t step = 0; step < steps; step++)
        length += ticks_before(acf, step);
    double *grid = KPI_NEW(double, 2 * length);
    if (!grid)
        return KPI_NO_MEMORY(error);
    *products = (lag_products){.residuals = grid, .present = grid + length};
    for (size_t start = 0; start < stride && 2 * products->pairs[0] < ENOUGH_CELLS; start++) {
        for (size_t station = start; station < station_count; station += stride) {
            add_products(acf, residuals + station * steps, products);
            bin_pairs(&products->bins, residuals + station * steps, acf->ticks, steps);
        }
    }
    free(grid);
    return KPI_OK;
}

static void rank_lag(kpi_autocorrelation *acf, size_t lag)
{
    const double *correlations = acf->correlations;
    size_t rank = acf->strong_count++;
    for (; rank > 0 && correlations[acf->strong_lags[rank - 1]] < correlations[lag]; rank--)
        acf->strong_lags[rank] = acf->strong_lags[rank - 1];
    acf->strong_lags[rank] = (uint8_t)lag;
}

/* Long lags and those seen seldom are noisy, so they give way to the fitted decay. A lag counts
 * half when a fifth of the readings have a partner at it, or when there are only 20 pairs. */
static void find_correlations(kpi_autocorrelation *acf, const double *sums, const double *pairs)
{
    for (size_t lag = 1; lag < KPI_LAGS; lag++) {
        const double weight =
            (1 - (double)lag / KPI_LAGS) * pairs[lag] / (0.75 * pairs[lag] + 0.25 * pairs[0] + 20);
        const double measured = weight * sums[lag] / fmax(pairs[lag], 1) / (sums[0] / pairs[0]);
        acf->correlations[lag] = measured + (1 - weight) * decay_at(&acf->decay, (double)lag);
        if (measured >= LEAST_CORRELATION)
            rank_lag(acf, lag);
    }
}

kpi_status kpi_autocorrelation_fit(kpi_autocorrelation *acf, const kpi_series *residuals,
                                   size_t station_count, kpi_error *error)
{
    const size_t steps = residuals->steps;
    *acf = (kpi_autocorrelation){
        .steps = steps, .ticks = KPI_NEW(int64_t, steps), .correlations = {1}};
    if (!acf->ticks)
        return KPI_NO_MEMORY(error);
    if (!residuals->times || steps < 2)
        return KPI_OK;
    count_ticks(acf, residuals->times);
    lag_products products;
    KPI_TRY(pool_stations(acf, residuals->values, station_count, &products, error));
    if (products.sums[0] > 0) {
        products.bins.variance = products.sums[0] / products.pairs[0];
        acf->decay = fit_decay(&products.bins);
        find_correlations(acf, products.sums, products.pairs);
    }
    return KPI_OK;
}

void kpi_autocorrelation_free(kpi_autocorrelation *acf)
{
    free(acf->ticks);
    acf->ticks = NULL;
}

static double correlation(const kpi_autocorrelation *acf, size_t a, size_t b)
{
    const int64_t lag = llabs(acf->ticks[a] - acf->ticks[b]);
    return lag < KPI_LAGS ? acf->correlations[lag] : decay_at(&acf->decay, (double)lag);
}

typedef struct {
    size_t count, steps[MOST_PREDICTORS];
} predictors;

/* A step before the first has wrapped to a huge number. */
static bool consider(predictors *chosen, const kpi_autocorrelation *acf, const double *residuals,
                     size_t step)
{
    if (chosen->count == MOST_PREDICTORS || step >= acf->steps || isnan(residuals[step]))
        return false;
    for (size_t i = 0; i < chosen->count; i++) {
        if (chosen->steps[i] == step)
            return false;
    }
    chosen->steps[chosen->count++] = step;
    return true;
}

/* The readings on both sides of the run of gaps that starts at `first`. */
static predictors nearest_readings(const kpi_autocorrelation *acf, const double *residuals,
                                   size_t first)
{
    predictors chosen = {0};
    for (size_t step = first, found = 0; step > 0 && found < NEAREST_A_SIDE; step--)
        found += consider(&chosen, acf, residuals, step - 1);
    for (size_t step = first, found = 0; step < acf->steps && found < NEAREST_A_SIDE; step++)
        found += consider(&chosen, acf, residuals, step);
    return chosen;
}

/* Returns the share of the variance that is explained. */
static double add_estimate(const kpi_autocorrelation *acf, const double *residuals,
                           predictors chosen, size_t step, double *estimate)
{
    for (size_t k = 0; k < acf->strong_count && chosen.count < MOST_PREDICTORS; k++) {
        consider(&chosen, acf, residuals, step - acf->strong_lags[k]);
        consider(&chosen, acf, residuals, step + acf->strong_lags[k]);
    }
    kpi_local_system system;
    double weights[MOST_PREDICTORS], sum = 0, explained = 0;
    system.count = chosen.count;
    for (size_t i = 0; i < chosen.count; i++) {
        for (size_t j = 0; j < i; j++)
            system.matrix[i][j] = correlation(acf, chosen.steps[i], chosen.steps[j]);
        system.matrix[i][i] = 1 + RIDGE;
        system.right[i] = correlation(acf, chosen.steps[i], step);
    }
    kpi_local_simple(&system, weights);
    for (size_t i = 0; i < chosen.count; i++) {
        sum += weights[i] * residuals[chosen.steps[i]];
        explained += weights[i] * correlation(acf, chosen.steps[i], step);
    }
    if (explained > 1 + RIDGE)
        return 0; /* correlations that explain more than everything contradict each other */
    *estimate += sum;
    return explained / (1 + RIDGE);
}

double kpi_krige_in_time(const kpi_autocorrelation *acf, const double *residuals, double *estimates)
{
    if (acf->strong_count == 0 && acf->decay.share == 0)
        return 1;
    predictors nearest = {0};
    double explained = 0, gaps = 0;
    for (size_t step = 0; step < acf->steps; step++) {
        if (!isnan(residuals[step]))
            continue;
        if (step == 0 || !isnan(residuals[step - 1]))
            nearest = nearest_readings(acf, residuals, step);
        explained += add_estimate(acf, residuals, nearest, step, &estimates[step]);
        gaps++;
    }
    return 1 - explained / fmax(gaps, 1);
}
