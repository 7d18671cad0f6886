/* Measures the errors' correlation at lags that grow geometrically, and fits the scales to it. */
#include "fit/distribution/error_correlation.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/numerics/band_solver.h"
#include "model/random_field.h"
#include "model/term_shape.h"

#include <string.h>

#define MOST_LAGS 22 /* 2^22 steps exceed KPI_MAX_STEPS */
#define FITTING_ROUNDS 500
#define LEAST_PART 0.03 /* of the variance of some mean; a scale with less is not worth drawing */

#define ANCHORS 32
#define ANCHOR_TRIES 4096
#define NEIGHBOURS 40
#define FEWEST_REPORTING 8
#define SPACE_LAGS 8 /* up to three spacings, where the neighbours end */
#define BEARINGS 2
#define TARGETS (1 + SPACE_LAGS * BEARINGS)

/* In spacings. The standard error falls to 0 within this distance of a station, so with finer
 * detail each station would stand in a calm spot. */
#define FINEST_CELL 0.07

typedef struct {
    int lags, scales;
    double growth; /* of the length or area that a lag encloses, from one to the next */
    double measured[MOST_LAGS], of_scale[KPI_TIME_SCALES][MOST_LAGS];
} correlogram;

/* Turns correlations at the lags into their means within the lags: the variance of a mean. */
static void accumulate(const correlogram *gram, double *correlations)
{
    double within = 1;
    for (int lag = 0; lag < gram->lags; lag++)
        correlations[lag] = within =
            correlations[lag] + (within - correlations[lag]) / gram->growth;
}

static void scale_to_one(double *shares, int count)
{
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += shares[k];
    for (int k = 0; k < count; k++)
        shares[k] /= sum;
}

/* Richardson and Lucy's update, on ratios to the measured variances. It keeps shares positive. */
static void improve_shares(const correlogram *gram, double *shares)
{
    double wanted[KPI_TIME_SCALES] = {0}, given[KPI_TIME_SCALES] = {0};
    for (int lag = 0; lag < gram->lags; lag++) {
        double modelled = 0;
        for (int k = 0; k < gram->scales; k++)
            modelled += shares[k] * gram->of_scale[k][lag];
        for (int k = 0; k < gram->scales; k++) {
            wanted[k] += gram->of_scale[k][lag] / modelled;
            given[k] += gram->of_scale[k][lag] / gram->measured[lag];
        }
    }
    for (int k = 0; k < gram->scales; k++)
        shares[k] *= (wanted[k] + 1) / (given[k] + 1); /* the 1 is the lag 0 */
    scale_to_one(shares, gram->scales);
}

static void fit_shares(correlogram *gram, double *shares)
{
    accumulate(gram, gram->measured);
    for (int k = 0; k < gram->scales; k++) {
        accumulate(gram, gram->of_scale[k]);
        shares[k] = k == 0 || gram->lags > 0;
    }
    for (int lag = 0; lag < gram->lags; lag++)
        gram->measured[lag] = fmax(gram->measured[lag], gram->of_scale[0][lag]);
    for (int round = 0; round < FITTING_ROUNDS; round++)
        improve_shares(gram, shares);
    for (int k = 0; k < gram->scales; k++) {
        bool matters = shares[k] >= LEAST_PART;
        for (int lag = 0; lag < gram->lags; lag++)
            matters |= shares[k] * gram->of_scale[k][lag] >= LEAST_PART * gram->measured[lag];
        shares[k] *= matters;
    }
    scale_to_one(shares, gram->scales);
}

/* Gives the scores a mean of 0 and a variance of 1, with wild ones held back. */
static void normalise(kpi_timed_score *scores, size_t count)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        scores[i].score = kpi_clamp(scores[i].score, -KPI_LARGEST_SCORE, KPI_LARGEST_SCORE);
        sum += scores[i].score;
        squares += scores[i].score * scores[i].score;
    }
    const double mean = sum / (double)count, variance = squares / (double)count - mean * mean;
    for (size_t i = 0; i < count; i++)
        scores[i].score = variance > 0 ? (scores[i].score - mean) / sqrt(variance) : 0;
}

/* The mean product of scores in the two halves of a station's blocks of 2^(bits + 1) steps, which
 * lie 2^bits steps apart on average. NaN if there are no such pairs. */
static double correlation_of_halves(const kpi_timed_score *scores, size_t count, int bits)
{
    double products = 0, pairs = 0;
    for (size_t i = 0; i < count;) {
        const kpi_timed_score first = scores[i];
        double sums[2] = {0}, counts[2] = {0};
        for (; i < count && scores[i].station == first.station &&
               (scores[i].step ^ first.step) >> (bits + 1) == 0;
             i++) {
            sums[scores[i].step >> bits & 1] += scores[i].score;
            counts[scores[i].step >> bits & 1]++;
        }
        products += sums[0] * sums[1];
        pairs += counts[0] * counts[1];
    }
    return pairs > 0 ? kpi_clamp(products / pairs, 0, 1) : NAN;
}

/* The lags are 1, 2, 4, ... steps. */
static void fit_in_time(correlogram *gram, double *shares)
{
    gram->scales = KPI_TIME_SCALES;
    gram->growth = 2;
    for (int lag = 0; lag < gram->lags; lag++) {
        for (int k = 0; k < KPI_TIME_SCALES; k++)
            gram->of_scale[k][lag] = kpi_time_scale_correlation(k, ldexp(1, lag));
    }
    fit_shares(gram, shares);
}

void kpi_fit_time_shares(kpi_timed_score *scores, size_t count, double shares[KPI_TIME_SCALES])
{
    correlogram gram = {0};
    uint32_t last_step = 0;
    for (size_t i = 0; i < count; i++)
        last_step = KPI_GREATER(last_step, scores[i].step);
    if (count > 0)
        normalise(scores, count);
    while (gram.lags < MOST_LAGS && last_step >> gram.lags > 0)
        gram.lags++;
    double at_longer = 0;
    for (int lag = gram.lags - 1; lag >= 0; lag--) {
        const double measured = correlation_of_halves(scores, count, lag);
        gram.measured[lag] = at_longer = isnan(measured) ? at_longer : measured;
    }
    fit_in_time(&gram, shares);
}

void kpi_set_time_shares(double lasting, double passing, double memory,
                         double shares[KPI_TIME_SCALES])
{
    correlogram gram = {.lags = MOST_LAGS / 2};
    for (int lag = 0; lag < gram.lags; lag++)
        gram.measured[lag] = lasting + passing * exp(-ldexp(1, lag) / memory);
    fit_in_time(&gram, shares);
}

/* A place on the map, with the stations that its estimate rests on. */
typedef struct {
    double x, y;
    kpi_place place;
    size_t count;
    uint32_t stations[NEIGHBOURS];
} anchor;

typedef struct {
    const kpi_mapped_network *map;
    kpi_outline outline;
    size_t anchor_count;
    anchor anchors[ANCHORS];
    double log_spacings, finest; /* km */
    double covariances[SPACE_LAGS], variances[SPACE_LAGS];
    double lower[NEIGHBOURS * NEIGHBOURS], vectors[(TARGETS + 1) * NEIGHBOURS];
} survey;

static bool find_place(survey *job, double x, double y, kpi_place *place)
{
    return kpi_outline_contains(&job->outline, x, y) &&
           kpi_earth_place(job->map->earth, x, y, place);
}

/* Each anchor takes the stations that report at a step of its own. Where they are scattered at
 * random, the third nearest is one spacing away. */
static void add_anchor(survey *job, double x, double y)
{
    const kpi_series *readings = job->map->readings;
    const kpi_tree *tree = &job->map->process->network->tree;
    anchor *own = &job->anchors[job->anchor_count];
    kpi_neighbour near[NEIGHBOURS] = {{0}};
    *own = (anchor){.x = x, .y = y};
    if (!find_place(job, x, y, &own->place))
        return;
    if (readings) {
        const size_t step = job->anchor_count * readings->steps / ANCHORS;
        const kpi_exclusion silent = {SIZE_MAX, readings->values + step, readings->steps};
        own->count = kpi_tree_nearest(tree, &own->place, &silent, NEIGHBOURS, near);
    }
    if (own->count < FEWEST_REPORTING)
        own->count = kpi_tree_nearest(tree, &own->place, NULL, NEIGHBOURS, near);
    for (size_t i = 0; i < own->count; i++)
        own->stations[i] = near[i].index;
    job->log_spacings += log(near[KPI_LESSER(own->count, 3) - 1].distance2 + 1e-18) / 2;
    job->anchor_count++;
}

/* Multiples of the plastic number's inverse powers fill a square evenly. */
static void scatter_anchors(survey *job)
{
    const kpi_box *box = &job->map->region->box;
    for (int i = 1; i <= ANCHOR_TRIES && job->anchor_count < ANCHORS; i++)
        add_anchor(job, box->x_min + fmod(i * 0.7548776662466927, 1) * (box->x_max - box->x_min),
                   box->y_min + fmod(i * 0.5698402909980532, 1) * (box->y_max - box->y_min));
}

static double cells_at_lag(int lag)
{
    return pow(KPI_SCALE_RATIO, lag / 2.0);
}

/* The anchor first, then places around it on the map. Returns how many. */
static size_t find_targets(survey *job, const anchor *own, kpi_place *targets, int *lags)
{
    double scales[2];
    size_t count = 1;
    kpi_region_scales(job->map->region, job->map->earth, own->x, own->y, scales);
    targets[0] = own->place;
    for (int i = 0; i < SPACE_LAGS * BEARINGS; i++) {
        const double bearing = 2.4 * (i + (int)(own - job->anchors)); /* the golden angle */
        const double km = job->finest * cells_at_lag(lags[count] = i / BEARINGS);
        count += find_place(job, own->x + km * sin(bearing) / scales[0],
                            own->y + km * cos(bearing) / scales[1], &targets[count]);
    }
    return count;
}

/* Of ordinary kriging's errors at two places, given their own covariance and, whitened, their
 * covariances a and b with the stations: own - a.b + (1 - ones.a) (1 - ones.b) / ones.ones. */
static double error_covariance(double own, const double *ones, const double *a, const double *b,
                               size_t count)
{
    return own - kpi_inner_product(a, b, count) +
           (1 - kpi_inner_product(ones, a, count)) * (1 - kpi_inner_product(ones, b, count)) /
               kpi_inner_product(ones, ones, count);
}

static void measure_around(survey *job, const anchor *own)
{
    const kpi_process *process = job->map->process;
    const size_t count = own->count;
    kpi_place targets[TARGETS], stations[NEIGHBOURS];
    int lags[TARGETS];
    double to_anchor[TARGETS], *ones = job->vectors, *first = ones + count;
    const size_t target_count = find_targets(job, own, targets, lags);
    if (!kpi_process_factor(process, own->stations, count, job->lower))
        return;
    for (size_t i = 0; i < count; i++) {
        stations[i] = process->network->places[own->stations[i]];
        ones[i] = 1;
    }
    for (size_t k = 0; k < target_count; k++)
        kpi_covariances_to(&process->covariance, &targets[k], stations, count, first + k * count);
    kpi_whiten(job->lower, count, job->vectors, 1 + target_count);
    kpi_covariances_to(&process->covariance, &own->place, targets, target_count, to_anchor);
    const double sill = to_anchor[0] + process->nugget;
    const double variance = error_covariance(sill, ones, first, first, count);
    for (size_t k = 1; k < target_count; k++) {
        const double *other = first + k * count;
        job->covariances[lags[k]] += error_covariance(to_anchor[k], ones, first, other, count);
        job->variances[lags[k]] +=
            sqrt(fmax(variance * error_covariance(sill, ones, other, other, count), 0));
    }
}

static void fit_to_survey(survey *job, kpi_error_model *errors)
{
    const kpi_mapped_network *map = job->map;
    correlogram gram = {.lags = SPACE_LAGS, .scales = KPI_SPACE_SCALES, .growth = KPI_SCALE_RATIO};
    scatter_anchors(job);
    job->finest =
        FINEST_CELL * (job->anchor_count > 0 ? exp(job->log_spacings / (double)job->anchor_count)
                                             : map->process->network->spacing);
    for (size_t i = 0; i < job->anchor_count; i++)
        measure_around(job, &job->anchors[i]);
    for (int lag = 0; lag < SPACE_LAGS; lag++) {
        if (job->variances[lag] > 0)
            gram.measured[lag] = kpi_clamp(job->covariances[lag] / job->variances[lag], -1, 1);
        for (int k = 0; k < KPI_SPACE_SCALES; k++)
            gram.of_scale[k][lag] = kpi_space_scale_correlation(cells_at_lag(lag - 2 * k));
    }
    fit_shares(&gram, errors->space_shares);
    errors->y_cell = job->finest / map->region->scales[1];
    errors->x_cell = job->finest / map->region->scales[map->earth->x_period > 0];
}

kpi_status kpi_fit_space_shares(const kpi_mapped_network *map, kpi_error_model *errors,
                                kpi_error *error)
{
    survey *job = KPI_NEW(survey, 1);
    if (!job)
        return KPI_NO_MEMORY(error);
    job->map = map;
    const kpi_status status = kpi_outline_build(&job->outline, map->border, error);
    if (status == KPI_OK)
        fit_to_survey(job, errors);
    kpi_outline_free(&job->outline);
    free(job);
    return status;
}
