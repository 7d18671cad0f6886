/* A ridge regression of each station's residuals, so the kriging stands where the record says
 * nothing. Cross-validation on stretches of time picks one strength for the whole network. */
#include "fit/gaps/neighbour_regression.h"

#include "base/order.h"
#include "base/parallel.h"
#include "base/platform.h"
#include "base/status.h"
#include "fit/kriging/local_system.h"
#include "fit/numerics/dense.h"
#include "fit/numerics/weighted_sum.h"

#include <cblas.h>

/* On the sets of docs/accuracy.md, 16 neighbours leave 0.5% more error, and 28 no less. */
#define NEIGHBOURS 24

/* What lasts from step to step, kriging in time carries into a gap anyway. So the regression is
 * fitted to changes, as by Cochrane and Orcutt; but not wholly, since a long gap outlasts the
 * autocorrelation. */
#define WHITENING 0.8

#define FOLDS 4 /* each fit sees three quarters, and is tried on weather that it has not seen */
#define TRIAL_STATIONS 128 /* enough to settle one number */
#define CHUNK 128          /* steps whose columns fit the fastest cache */

/* The ridge, in steps at which the kriging was right. An infinite one leaves the kriging alone. */
static const double strengths[] = {INFINITY, 4096, 1024, 256, 64, 16};
#define STRENGTHS (sizeof strengths / sizeof *strengths)

/* The columns. The first are the neighbours' departures from the estimate. */
enum {
    DEPARTURE = NEIGHBOURS, /* of the estimate from the level */
    LEVEL,
    CHANGE_BEFORE,
    CHANGE_AFTER,
    PREDICTORS,
    RESIDUAL = PREDICTORS,
    ONE,
    COLUMNS
};
_Static_assert(PREDICTORS <= KPI_MOST_LOCAL && NEIGHBOURS <= KPI_WEIGHED_NEIGHBOURS,
               "too many neighbours");

typedef struct {
    double of[COLUMNS][COLUMNS]; /* only the lower triangle is read */
} products;

typedef struct {
    const kpi_regression *given;
    size_t station, count;
    const double *readings;
    double *estimates;
    double
        leakages[NEIGHBOURS]; /* the share of this station's residual in a neighbour's estimates */
    double columns[COLUMNS][CHUNK + 1];
    double spreads[PREDICTORS]; /* each one's sum of squares over all steps, gaps too */
    products all, folds[FOLDS];
    double corrections[];
} learner;

typedef struct {
    double unseen[STRENGTHS], seen[STRENGTHS]; /* sums of squared residuals */
} trial;

typedef struct {
    const kpi_regression *given;
    double *estimates;
    size_t trial_count;
    trial *trials;
    double strength;
} regressing;

static double weight_of(const kpi_gap_weights *weights, size_t station)
{
    for (size_t k = 0; k < weights->count; k++) {
        if (weights->stations[k] == station)
            return weights->weights[k];
    }
    return 0;
}

/* The mean anomaly of the others that reported, or else the station's own estimate. */
static double level_without(const learner *own, size_t step, double reading)
{
    const double count = own->given->means->counts[step], level = own->given->means->levels[step];
    if (isnan(reading))
        return level;
    return count > 1 ? level + (level - reading) / (count - 1) : own->estimates[step];
}

static learner *new_learner(const regressing *job, size_t station)
{
    const kpi_regression *given = job->given;
    const size_t steps = given->readings->steps;
    learner *own = kpi_allocate(1, sizeof *own + steps * sizeof(double));
    if (!own)
        return NULL;
    own->given = given;
    own->station = station;
    own->count = KPI_LESSER(given->weights[station].count, NEIGHBOURS);
    own->readings = given->readings->values + station * steps;
    own->estimates = job->estimates + station * steps;
    for (size_t k = 0; k < own->count; k++)
        own->leakages[k] = weight_of(&given->weights[given->weights[station].stations[k]], station);
    return own;
}

/* A neighbour's gap was estimated from this very station, among others. That leakage must go, or it
 * would pass for foresight. */
static void fill_columns(learner *own, size_t first, size_t length)
{
    const kpi_regression *given = own->given;
    const size_t steps = given->readings->steps;
    const double *estimates = own->estimates, *residuals = own->columns[RESIDUAL];
    for (size_t i = 0, step = first; i < length; i++, step++) {
        const double reading = own->readings[step] - given->means->offsets[own->station];
        const double level = level_without(own, step, reading);
        own->columns[DEPARTURE][i] = estimates[step] - level;
        own->columns[LEVEL][i] = level;
        own->columns[CHANGE_BEFORE][i] = estimates[step] - estimates[step - (step > 0)];
        own->columns[CHANGE_AFTER][i] = estimates[step + (step + 1 < steps)] - estimates[step];
        own->columns[RESIDUAL][i] = isnan(reading) ? 0 : reading - estimates[step];
    }
    for (size_t k = 0; k < own->count; k++) {
        const size_t at = given->weights[own->station].stations[k] * steps + first;
        const double *theirs = given->completed + at, *read = given->readings->values + at;
        const double leakage = own->leakages[k];
        double *restrict column = own->columns[k];
        for (size_t i = 0; i < length; i++)
            column[i] = isnan(read[i]) ? leakage : 0;
        for (size_t i = 0; i < length; i++)
            column[i] = theirs[i] - estimates[first + i] - column[i] * residuals[i];
    }
}

static bool has_pair(const learner *own, size_t step)
{
    return !isnan(own->readings[step]) && !isnan(own->readings[step - 1]);
}

static void add_chunk(learner *own, size_t first, size_t length, products *sums)
{
    const double carried = WHITENING * own->given->persistence;
    double *ones = own->columns[ONE];
    fill_columns(own, first - 1, length + 1);
    for (size_t i = 0; i < length; i++)
        ones[i] = has_pair(own, first + i);
    for (size_t k = 0; k < ONE; k++) {
        double *column = own->columns[k];
        for (size_t i = 0; i < length; i++)
            column[i] = column[i + 1] - carried * column[i];
        if (k < PREDICTORS)
            own->spreads[k] += cblas_ddot((int)length, column, 1, column, 1);
        for (size_t i = 0; i < length; i++)
            column[i] *= ones[i];
    }
    const kpi_matrix columns = {*own->columns, length, COLUMNS, CHUNK + 1, false};
    kpi_multiply(kpi_by_rows(*sums->of, COLUMNS, COLUMNS), 1, 1, kpi_transposed(columns), columns);
}

/* Takes the means of `all` out of `sums`, which may be the same. */
static void centre(products *sums, const products *all)
{
    const double *totals = sums->of[ONE], count = fmax(all->of[ONE][ONE], 1);
    for (size_t i = 0; i < ONE; i++) {
        for (size_t j = 0; j <= i; j++) {
            const double a = all->of[ONE][i] / count, b = all->of[ONE][j] / count;
            sums->of[i][j] += a * b * totals[ONE] - a * totals[j] - b * totals[i];
        }
    }
}

/* Each fold is a stretch of time with as many pairs of successive readings as the others. */
static void gather_products(learner *own)
{
    const size_t steps = own->given->readings->steps;
    size_t total = 0, passed = 0;
    for (size_t step = 1; step < steps; step++)
        total += has_pair(own, step);
    for (size_t fold = 0, first = 1, end = 1; fold < FOLDS; fold++, first = end) {
        for (; end < steps && (fold + 1 == FOLDS || passed < (fold + 1) * total / FOLDS); end++)
            passed += has_pair(own, end);
        for (; first < end; first += CHUNK)
            add_chunk(own, first, KPI_LESSER(CHUNK, end - first), &own->folds[fold]);
        for (size_t i = 0; i < COLUMNS; i++) {
            for (size_t j = 0; j <= i; j++)
                own->all.of[i][j] += own->folds[fold].of[i][j];
        }
    }
    for (size_t fold = 0; fold < FOLDS; fold++)
        centre(&own->folds[fold], &own->all);
    centre(&own->all, &own->all);
}

/* A predictor that is calm beside the readings may be wild in the gaps, so its ridge heeds both.
 * One that is calmer than the residuals could explain them only by magnifying its own rounding, or
 * the trace of a reading that was left out of it. */
static void solve(const learner *own, const products *left_out, double strength, double *weights)
{
    const products *all = &own->all;
    const double steps = (double)own->given->readings->steps, count = fmax(all->of[ONE][ONE], 1);
    kpi_local_system system;
    system.count = PREDICTORS;
    for (size_t i = 0; i < PREDICTORS; i++) {
        for (size_t j = 0; j <= i; j++)
            system.matrix[i][j] = all->of[i][j] - (left_out ? left_out->of[i][j] : 0);
        const double variance = (all->of[i][i] / count + own->spreads[i] / steps) / 2;
        system.matrix[i][i] += strength * fmax(variance, all->of[RESIDUAL][RESIDUAL] / count);
        system.right[i] = all->of[RESIDUAL][i] - (left_out ? left_out->of[RESIDUAL][i] : 0);
    }
    kpi_local_simple(&system, weights);
}

static double squared_residuals(const products *sums, const double *weights)
{
    double sum = sums->of[RESIDUAL][RESIDUAL];
    for (size_t i = 0; i < PREDICTORS; i++) {
        double row = weights[i] * sums->of[i][i] / 2 - sums->of[RESIDUAL][i];
        for (size_t j = 0; j < i; j++)
            row += weights[j] * sums->of[i][j];
        sum += 2 * weights[i] * row;
    }
    return sum;
}

static kpi_status try_strengths(void *context, size_t item, kpi_error *error)
{
    const regressing *job = context;
    learner *own = new_learner(job, item * job->given->network->count / job->trial_count);
    if (!own)
        return KPI_NO_MEMORY(error);
    gather_products(own);
    trial *result = &job->trials[item];
    result->seen[0] = result->unseen[0] = own->all.of[RESIDUAL][RESIDUAL];
    for (size_t k = 1; k < STRENGTHS; k++) {
        double weights[PREDICTORS];
        for (const products *fold = own->folds; fold < own->folds + FOLDS; fold++) {
            solve(own, fold, strengths[k], weights);
            result->unseen[k] += squared_residuals(fold, weights);
        }
        solve(own, NULL, strengths[k], weights);
        result->seen[k] = squared_residuals(&own->all, weights);
    }
    free(own);
    return KPI_OK;
}

static double choose_strength(const regressing *job, double *optimism)
{
    trial sum = {0};
    size_t best = 0;
    for (size_t k = 0; k < STRENGTHS; k++) {
        for (size_t item = 0; item < job->trial_count; item++) {
            sum.unseen[k] += job->trials[item].unseen[k];
            sum.seen[k] += job->trials[item].seen[k];
        }
        best = sum.unseen[k] < sum.unseen[best] ? k : best;
    }
    *optimism = sum.seen[best] > 0 ? sum.unseen[best] / sum.seen[best] : 1;
    return strengths[best];
}

static void correct(learner *own, double strength)
{
    const size_t steps = own->given->readings->steps;
    double weights[PREDICTORS], sum = 0, count = 0;
    kpi_summands terms = {0};
    gather_products(own);
    solve(own, NULL, strength, weights);
    for (size_t k = 0; k < PREDICTORS; k++)
        kpi_summands_add(&terms, weights[k], own->columns[k]);
    for (size_t first = 0; first < steps; first += CHUNK) {
        const size_t length = KPI_LESSER(CHUNK, steps - first);
        fill_columns(own, first, length);
        kpi_weighted_sum(&terms, length, own->corrections + first);
    }
    for (size_t step = 0; step < steps; step++) {
        sum += isnan(own->readings[step]) ? 0 : own->corrections[step];
        count += !isnan(own->readings[step]);
    }
    const double mean = sum / fmax(count, 1);
    for (size_t step = 0; step < steps; step++)
        own->estimates[step] += own->corrections[step] - mean;
}

KPI_WIDE static void correct_wide(learner *own, double strength)
{
    correct(own, strength);
}

static kpi_status correct_station(void *context, size_t station, kpi_error *error)
{
    const regressing *job = context;
    learner *own = new_learner(job, station);
    if (!own)
        return KPI_NO_MEMORY(error);
    (KPI_HAS_WIDE ? correct_wide : correct)(own, job->strength);
    free(own);
    return KPI_OK;
}

kpi_status kpi_regress_on_neighbours(const kpi_regression *regression, double *estimates,
                                     double *optimism, kpi_error *error)
{
    const kpi_network *network = regression->network;
    trial trials[TRIAL_STATIONS] = {0};
    regressing job = {.given = regression,
                      .trial_count = KPI_LESSER(network->count, TRIAL_STATIONS),
                      .trials = trials};
    job.estimates = estimates;
    KPI_TRY(kpi_parallel(network->threads, job.trial_count, try_strengths, &job, error));
    job.strength = choose_strength(&job, optimism);
    if (isinf(job.strength))
        return KPI_OK;
    return kpi_for_each_station(network, correct_station, &job, error);
}
