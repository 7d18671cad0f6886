/* With P(t) the inverse of the passing field's covariance among the stations that report, a step
 * splits into two independent parts: its contrasts, which inform the lasting field, and its
 * generalised mean, which observes the level. A first pass over the steps sums those up. The level
 * and the lasting field are then fitted in turn, and a second pass kriges what they leave. */
#include "fit/gaps/joint_model.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/gaps/lasting.h"
#include "fit/gaps/level.h"
#include "fit/gaps/sweep.h"
#include "fit/gaps/time_smoothing.h"
#include "fit/gaps/two_way.h"
#include "fit/numerics/dense.h"

#include <cblas.h>
#include <string.h>

#define LEAST_NUGGET 1e-4 /* lets a sweep be undone to eight digits */
#define SILL_FREEDOM 2    /* a step's sill leans on the usual one as on so many readings */

/* The rounds end when the sill moves by less than this share. A full table takes one, and one with
 * a single reading a step about five. */
#define SETTLED 0.1
#define MOST_ROUNDS 12

typedef struct {
    const kpi_joint_model *model;
    const kpi_joint_estimation *task;
} estimation;

typedef struct {
    const kpi_joint_model *model;
    const kpi_joint_estimation *task;
    size_t count, steps;
    kpi_subnetwork around;
    kpi_two_way guess; /* all below is of the anomalies that it leaves */
    kpi_sweep sweep;
    kpi_level level;
    kpi_lasting lasting;
    double *sills; /* each step's, over the usual one */

    /* The contrasts' weighted squares, after a shift d of the offsets, are
     * squares - 2 d' score + d' information d. */
    double squares, freedom, score[KPI_MOST_MEMBERS], *information;
    /* A row for each step: the weights of d in its generalised mean, and that mean. */
    double *means;

    double *covariances, *swept, *matrices, *rows; /* the last two are room to work in */
} region;

static void take_step(const region *job, size_t step, double *anomalies)
{
    for (size_t i = 0; i < job->count; i++)
        anomalies[i] = kpi_anomaly(&job->guess, i, step);
}

static void find_covariances(region *job)
{
    const kpi_process *passing = job->model->passing;
    kpi_member_covariances(&job->around, passing->network, &passing->covariance, job->covariances);
    for (size_t i = 0; i < job->count; i++)
        job->covariances[i * (job->count + 1)] +=
            fmax(kpi_process_noise(passing, job->around.stations[i]), LEAST_NUGGET);
    kpi_add_random_slopes(&job->around, job->model->drifts,
                          passing->nugget +
                              kpi_semivariance(&passing->covariance, passing->network->spacing),
                          job->covariances);
}

/* Sets the steps' sills, and returns how many readings of a station tell as much as one independent
 * one: (1 + r) / (1 - r) for a correlation r between successive anomalies. */
static double study_anomalies(region *job)
{
    double products = 0, squares = 0, readings = 0, freedom = 0;
    for (size_t i = 0; i < job->count; i++) {
        double last = 0;
        for (size_t step = 0; step < job->steps; step++) {
            const double anomaly = kpi_anomaly(&job->guess, i, step);
            if (isnan(anomaly))
                continue;
            job->sills[step] += anomaly * anomaly;
            products += anomaly * last;
            last = anomaly;
        }
    }
    for (size_t step = 0; step < job->steps; step++) {
        squares += job->sills[step];
        readings += job->guess.counts[step];
        freedom += fmax(job->guess.counts[step] - 1, 0);
    }
    for (size_t step = 0; step < job->steps; step++)
        job->sills[step] = squares > 0 ? (SILL_FREEDOM + job->sills[step] * freedom / squares) /
                                             (SILL_FREEDOM + fmax(job->guess.counts[step] - 1, 0))
                                       : 1;
    /* A reading that is alone at its step has no anomaly, and tells nothing of this. */
    const double correlation = products > 0 ? products / squares * freedom / readings : 0;
    return fmax(fmin((1 + correlation) / (1 - correlation), readings / (double)job->count), 1);
}

/* Adds `weight` times P, with the constant projected out, for the stations that now report. */
static void add_information(region *job, double weight)
{
    const kpi_sweep *sweep = &job->sweep;
    double reports[KPI_MOST_MEMBERS];
    for (size_t j = 0; j < job->count; j++)
        reports[j] = sweep->reports[j] ? weight : 0;
    for (size_t i = 0; weight > 0 && i < job->count; i++) {
        if (!sweep->reports[i])
            continue;
        const double share = sweep->ones[i] / sweep->mean_precision;
        const double *swept = sweep->swept + i * job->count;
        double *restrict row = job->information + i * job->count;
        for (size_t j = 0; j <= i; j++)
            row[j] -= reports[j] * (swept[j] + share * sweep->ones[j]);
    }
}

static void add_step(region *job, size_t step, const double *anomalies)
{
    const kpi_sweep *sweep = &job->sweep;
    const double loading = job->guess.loadings[step], precision = 1 / job->sills[step];
    double weighed[KPI_MOST_MEMBERS], *row = job->means + step * (job->count + 1), mean = 0;
    kpi_sweep_apply(sweep, anomalies, weighed);
    for (size_t i = 0; i < job->count; i++)
        mean -= sweep->reports[i] ? weighed[i] / sweep->mean_precision : 0;
    for (size_t i = 0; i < job->count; i++) {
        if (!sweep->reports[i])
            continue;
        const double contrast = precision * (mean * sweep->ones[i] - weighed[i]);
        job->score[i] += loading * contrast;
        job->squares += anomalies[i] * contrast;
        row[i] = -loading * sweep->ones[i] / sweep->mean_precision;
    }
    row[job->count] = job->guess.levels[step] + mean;
    job->freedom += fmax(job->guess.counts[step] - 1, 0);
    job->level.precisions[step] = precision * sweep->mean_precision;
}

static void sum_steps(region *job)
{
    double anomalies[KPI_MOST_MEMBERS] = {0}, weight = 0;
    for (size_t step = 0; step < job->steps; step++) {
        take_step(job, step, anomalies);
        if (kpi_sweep_differs(&job->sweep, anomalies)) {
            add_information(job, weight);
            weight = 0;
            kpi_sweep_to(&job->sweep, anomalies);
        }
        weight += job->guess.loadings[step] * job->guess.loadings[step] / job->sills[step];
        add_step(job, step, anomalies);
    }
    add_information(job, weight);
    for (size_t i = 0; i < job->count; i++) {
        for (size_t j = 0; j < i; j++)
            job->information[j * job->count + i] = job->information[i * job->count + j];
    }
}

static void fit_level(region *job)
{
    const int n = (int)job->count;
    const double *shift = job->lasting.shift;
    double squares = job->squares;
    for (size_t i = 0; i < job->count; i++)
        squares += shift[i] * (cblas_ddot(n, job->information + i * job->count, 1, shift, 1) -
                               2 * job->score[i]);
    for (size_t step = 0; step < job->steps; step++) {
        const double *row = job->means + step * (job->count + 1);
        job->level.observations[step] = row[n] - cblas_ddot(n, row, 1, shift, 1);
    }
    job->level.squares = fmax(squares, 0);
    job->level.freedom = fmax(job->freedom - job->lasting.parameters, 0);
    kpi_level_fit(&job->level);
}

/* The level's continuity also links the offsets of stations that never report together. */
static void fit_lasting(region *job, double redundancy)
{
    const size_t count = job->count, width = count + 1;
    double score[KPI_MOST_MEMBERS], state[KPI_MOST_MEMBERS + 1];
    memcpy(job->matrices, job->information, count * count * sizeof(double));
    memcpy(score, job->score, sizeof score);
    if (job->level.times) {
        memcpy(job->rows, job->means, job->steps * width * sizeof(double));
        kpi_level_whiten(&job->level, job->rows, width, state);
        const kpi_matrix weights = {job->rows, job->steps, count, width, true};
        const kpi_matrix means = {job->rows + count, job->steps, 1, width, true};
        kpi_multiply(kpi_by_rows(job->matrices, count, count), 1, 1, kpi_transposed(weights),
                     weights);
        kpi_multiply(kpi_by_rows(score, count, 1), 1, 1, kpi_transposed(weights), means);
    }
    job->lasting.information = job->matrices;
    job->lasting.score = score;
    job->lasting.noise = redundancy * job->level.sill;
    kpi_lasting_fit(&job->lasting, job->matrices + count * count);
    job->lasting.score = NULL;
}

/* Leaves the fitted level and lasting field in place of the first guess. */
static void fit_level_and_lasting(region *job, double redundancy)
{
    for (size_t i = 0; !job->model->has_lasting && i < job->count; i++)
        job->lasting.shift[i] = -job->guess.offsets[i];
    fit_level(job);
    for (int round = 0; job->model->has_lasting && job->level.sill > 0 && round < MOST_ROUNDS;
         round++) {
        const double before = job->level.sill;
        fit_lasting(job, redundancy);
        fit_level(job);
        if (fabs(job->level.sill - before) < SETTLED * before)
            break;
    }
    for (size_t i = 0; i < job->count; i++)
        job->guess.offsets[i] += job->lasting.shift[i];
    memcpy(job->guess.levels, job->level.means, job->steps * sizeof(double));
}

/* Sums a core station's kriging weights over its gaps. */
typedef struct {
    uint16_t members[KPI_WEIGHED_NEIGHBOURS]; /* KPI_MOST_MEMBERS for one that is none */
    float reports[KPI_WEIGHED_NEIGHBOURS];
} weight_sums;

static void start_weights(const region *job, size_t i, weight_sums *sums)
{
    const kpi_network *network = job->model->passing->network;
    const size_t station = job->around.stations[i];
    kpi_gap_weights *weights = &job->task->weights[station];
    kpi_neighbour found[KPI_WEIGHED_NEIGHBOURS];
    weights->count =
        kpi_tree_nearest(&network->tree, &network->places[station],
                         &(kpi_exclusion){.index = station}, KPI_WEIGHED_NEIGHBOURS, found);
    for (size_t k = 0; k < weights->count; k++) {
        weights->stations[k] = found[k].index;
        sums->members[k] = KPI_MOST_MEMBERS;
        for (size_t j = 0; j < job->count; j++)
            sums->members[k] =
                job->around.stations[j] == found[k].index ? (uint16_t)j : sums->members[k];
    }
}

static void add_weights(const region *job, size_t i, double level_variance, weight_sums *sums)
{
    const kpi_sweep *sweep = &job->sweep;
    kpi_gap_weights *weights = &job->task->weights[job->around.stations[i]];
    for (size_t k = 0; k < weights->count; k++) {
        const size_t j = sums->members[k];
        if (j == KPI_MOST_MEMBERS || !sweep->reports[j])
            continue;
        const double weight = sweep->swept[i * job->count + j] -
                              (1 - sweep->ones[i]) * level_variance * sweep->ones[j];
        weights->weights[k] += ((float)weight - weights->weights[k]) / ++sums->reports[k];
    }
}

static double fixed_part(const region *job, size_t i, size_t step)
{
    return job->guess.levels[step] + job->guess.loadings[step] * job->guess.offsets[i];
}

/* A reading is left out by Dubrule's formula, with its part in the level too. Leaves the passing
 * field's part of each core station's estimates in `rows`. */
static void krige_step(region *job, size_t step, weight_sums *sums)
{
    const kpi_sweep *sweep = &job->sweep;
    const double level_variance = job->level.variances[step] / job->sills[step];
    const double sill = job->level.sill * job->sills[step], loading = job->guess.loadings[step];
    double anomalies[KPI_MOST_MEMBERS] = {0}, kriged[KPI_MOST_MEMBERS];
    take_step(job, step, anomalies);
    kpi_sweep_to(&job->sweep, anomalies);
    kpi_sweep_apply(sweep, anomalies, kriged);
    for (size_t i = 0; i < job->around.core_count; i++) {
        const size_t station = job->around.stations[i];
        const double diagonal = sweep->swept[i * (job->count + 1)], ones = sweep->ones[i];
        kpi_expected_errors *expected = &job->task->expected[station];
        double anomaly = kriged[i], level_change = 0;
        if (sweep->reports[i]) {
            const double precision = fmax(-diagonal - ones * ones * level_variance, 1e-12);
            anomaly = anomalies[i] + kriged[i] / precision;
            level_change = -level_variance * ones * kriged[i] / precision;
            expected->at_readings += sill / precision;
        } else {
            expected->at_gaps += sill * (diagonal + (1 - ones) * (1 - ones) * level_variance);
            expected->of_offset += loading * loading * job->lasting.variances[i];
            if (sums)
                add_weights(job, i, level_variance, &sums[i]);
        }
        job->task->estimates[station * job->steps + step] = fixed_part(job, i, step) + anomaly;
        job->rows[i * job->steps + step] = anomaly - level_change;
    }
}

static void smooth_in_time(const region *job)
{
    kpi_station_rows rows[KPI_GROUP_SIZE];
    for (size_t i = 0; i < job->around.core_count; i++)
        rows[i] = (kpi_station_rows){job->steps, kpi_two_way_row(&job->guess, i),
                                     job->rows + i * job->steps,
                                     job->task->estimates + job->around.stations[i] * job->steps};
    kpi_smooth_in_time(rows, job->around.core_count);
}

static void solve_region(region *job)
{
    weight_sums sums[KPI_GROUP_SIZE] = {0};
    find_covariances(job);
    const double redundancy = study_anomalies(job);
    kpi_sweep_start(&job->sweep, job->covariances, job->count, job->swept);
    sum_steps(job);
    fit_level_and_lasting(job, redundancy);
    for (size_t i = 0; job->task->weights && i < job->around.core_count; i++)
        start_weights(job, i, &sums[i]);
    for (size_t step = 0; step < job->steps; step++)
        krige_step(job, step, job->task->weights ? sums : NULL);
    if (job->level.times)
        smooth_in_time(job);
}

static double *take_room(double **next, size_t count)
{
    return (*next += count) - count;
}

static kpi_status prepare_region(region *job, double **room, kpi_error *error)
{
    const kpi_series *series = job->task->series;
    const kpi_network *network = job->model->passing->network;
    KPI_TRY(kpi_subnetwork_widen(&job->around, network, series, job->task->counts, error));
    const size_t count = job->count = job->around.count, steps = job->steps = series->steps;
    job->guess = (kpi_two_way){.series = series, .stations = job->around.stations, .count = count};
    KPI_TRY(kpi_two_way_fit(&job->guess, job->model->is_proportional, error));
    double *next = *room = KPI_NEW(double, 6 * count * count + (2 * count + 7) * steps);
    if (!next)
        return KPI_NO_MEMORY(error);
    job->covariances = take_room(&next, count * count);
    job->swept = take_room(&next, count * count);
    job->information = take_room(&next, count * count);
    job->matrices = take_room(&next, 3 * count * count);
    job->means = take_room(&next, (count + 1) * steps);
    job->rows = take_room(&next, (count + 1) * steps);
    job->sills = take_room(&next, steps);
    job->level = (kpi_level){.steps = steps,
                             .times = job->model->has_lasting ? series->times : NULL,
                             .observations = next,
                             .precisions = next + steps,
                             .means = next + 2 * steps,
                             .variances = next + 3 * steps};
    job->lasting = (kpi_lasting){.network = network,
                                 .around = &job->around,
                                 .drifts = job->model->drifts,
                                 .start = job->guess.offsets};
    return KPI_OK;
}

static bool has_gaps(const kpi_subnetwork *around, const kpi_series *series)
{
    for (size_t i = 0; i < around->count; i++) {
        for (size_t step = 0; step < series->steps; step++) {
            if (isnan(series->values[around->stations[i] * series->steps + step]))
                return true;
        }
    }
    return false;
}

static kpi_status estimate_region(void *context, size_t number, kpi_error *error)
{
    const estimation *all = context;
    region job = {.model = all->model, .task = all->task};
    double *room = NULL;
    kpi_subnetwork_start(&job.around, all->model->passing->network, number);
    if (all->task->skips_complete && !has_gaps(&job.around, all->task->series))
        return KPI_OK;
    kpi_status status = prepare_region(&job, &room, error);
    if (status == KPI_OK)
        solve_region(&job);
    kpi_two_way_free(&job.guess);
    free(room);
    return status;
}

kpi_status kpi_estimate_jointly(const kpi_joint_model *model, const kpi_joint_estimation *task,
                                kpi_error *error)
{
    const kpi_network *network = model->passing->network;
    estimation all = {model, task};
    return kpi_parallel(network->threads, kpi_subnetwork_count(network), estimate_region, &all,
                        error);
}
