/* Both corrections maximise the normal likelihood of residuals that they have not seen. */
#include "fit/kriging/calibration.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/kriging/tree_kriging.h"

/* The log likelihood that local sills must gain. Neighbours' residuals share readings, so even a
 * stationary field gains a little at each station. */
#define LOCAL_EVIDENCE 2.0
#define LOCAL_EVIDENCE_A_STATION 0.01
#define LEAST_LOCAL_SILL 0.02 /* where all readings agree, the next one still may not */

#define PEER_STEPS 256
#define PEER_SIGNIFICANCE 2.5 /* standard errors, of a paired test over the stations */

#define BUFFERED_STATIONS 512
#define BUFFERED_STEPS 32
#define BUFFERED_MEMBERS 48
#define POWER_SPREAD 0.2 /* of its prior, which holds it near 0 unless many residuals agree */

typedef struct {
    double variance; /* of its leave-one-out residual, at a sill of 1 */
    double ratio;    /* its squared residuals over those expected; NaN if it has none */
    double count;    /* of its readings */
    double squares, peer_squares; /* of kriging and inverse distance, at the same readings */
} station_record;

typedef struct {
    const kpi_calibration_input *given;
    const kpi_network *network;
    kpi_calibration *result;
    station_record *stations;
} study;

static void try_inverse_distance(const kpi_series *readings, const kpi_others *others,
                                 size_t station, const double *residuals, station_record *record)
{
    for (size_t step = 0; step < readings->steps; step += 1 + readings->steps / PEER_STEPS) {
        const double own = readings->values[station * readings->steps + step];
        double sum = 0, total = 0;
        for (size_t i = 0; !isnan(own) && i < others->count; i++) {
            const kpi_neighbour *other = &others->neighbours[i];
            const double value = readings->values[other->index * readings->steps + step];
            const double weight = 1 / (other->distance2 + 1e-18);
            sum += isnan(value) ? 0 : weight * (own - value);
            total += isnan(value) ? 0 : weight;
        }
        record->squares += total > 0 ? residuals[step] * residuals[step] : 0;
        record->peer_squares += total > 0 ? sum / total * sum / total : 0;
    }
}

static kpi_status leave_out(void *context, size_t station, kpi_error *error)
{
    const study *job = context;
    const kpi_calibration_input *given = job->given;
    const size_t steps = given->series->readings->steps;
    double *residuals = KPI_NEW(double, steps), squares = 0, sills = 0, count = 0;
    if (!residuals)
        return KPI_NO_MEMORY(error);
    kpi_others others;
    kpi_weigh_others(given->process, station, &others);
    kpi_loo_residuals(given->series, station, &others, residuals);
    for (size_t step = 0; step < steps && !job->network->outliers[station]; step++) {
        if (!isnan(residuals[step])) {
            squares += residuals[step] * residuals[step];
            sills += given->sills[step];
            count++;
        }
    }
    const double variance = others.variance + kpi_reading_noise(given->process, station);
    station_record *record = &job->stations[station];
    *record =
        (station_record){variance, sills > 0 ? squares / (sills * variance) : NAN, count, 0, 0};
    if (count > 0)
        try_inverse_distance(given->series->readings, &others, station, residuals, record);
    free(residuals);
    return KPI_OK;
}

static double peer_ratio(const study *job)
{
    double ours = 0, theirs = 0, scatter = 0;
    for (const station_record *at = job->stations; at < job->stations + job->network->count; at++) {
        ours += at->squares;
        theirs += at->peer_squares;
        scatter += (at->squares - at->peer_squares) * (at->squares - at->peer_squares);
    }
    return ours - theirs > PEER_SIGNIFICANCE * sqrt(scatter) ? sqrt(theirs / ours) : 1;
}

/* The mean ratio of the station's neighbours, with `prior` further ones whose ratio is 1. */
static double ratio_around(const study *job, size_t station, double prior, bool with_own)
{
    double sum = prior, count = prior;
    for (size_t k = !with_own; k <= job->network->nearest_count; k++) {
        const double ratio =
            job->stations[k ? job->network->nearest[station][k - 1] : station].ratio;
        sum += isnan(ratio) ? 0 : ratio;
        count += !isnan(ratio);
    }
    return KPI_GREATER(sum / count, LEAST_LOCAL_SILL);
}

/* The log likelihood gained over one sill; `scale` gets the factor that the sills then need. */
static double gain_of(const study *job, double prior, double *scale)
{
    const kpi_network *network = job->network;
    double plain = 0, local = 0, logs = 0, count = 0;
    for (size_t at = 0; at < network->count; at += 1 + network->count / 16384) {
        const size_t station = network->tree.order[at];
        const double ratio = job->stations[station].ratio;
        if (isnan(ratio))
            continue;
        const double sill = ratio_around(job, station, prior, false);
        const double weight = 1.0 / network->site_sizes[station];
        plain += weight * ratio;
        local += weight * ratio / sill;
        logs += weight * log(sill);
        count += weight;
    }
    *scale = local / count;
    return (count * log(plain / local) - logs) / 2 - LOCAL_EVIDENCE_A_STATION * count;
}

static kpi_status find_local_sills(const study *job, kpi_error *error)
{
    static const double priors[] = {0.1, 1, 4, 16};
    double best = LOCAL_EVIDENCE, prior = 0, scale = 1;
    for (size_t k = 0; k < sizeof priors / sizeof *priors; k++) {
        double its_scale;
        const double gain = gain_of(job, priors[k], &its_scale);
        if (gain > best) {
            best = gain;
            prior = priors[k];
            scale = its_scale;
        }
    }
    if (prior == 0)
        return KPI_OK;
    double *sills = job->result->local_sills = KPI_NEW(double, job->network->count);
    if (!sills)
        return KPI_NO_MEMORY(error);
    for (size_t at = 0; at < job->network->count; at++)
        sills[job->network->tree.order[at]] =
            scale * ratio_around(job, job->network->tree.order[at], prior, true);
    return KPI_OK;
}

static double local_sill(const study *job, size_t station)
{
    return job->result->local_sills ? job->result->local_sills[station] : 1;
}

static void find_usual_variances(const study *job)
{
    double sum = 0, logs = 0, count = 0;
    for (size_t station = 0; station < job->network->count; station++) {
        const station_record *own = &job->stations[station];
        sum += own->count * own->variance * local_sill(job, station);
        logs += own->count * log(own->variance);
        count += own->count;
    }
    job->result->station_variance = sum / fmax(count, 1);
    job->result->near = job->result->far = exp(logs / fmax(count, 1));
}

/* A station that is left out together with all others within a buffer. */
typedef struct {
    double nearest, buffer; /* km */
    size_t station;
    double variance, ratio, weight;
} buffered;

typedef struct {
    kpi_block_tree tree;
    kpi_block_values values;
    size_t count, steps[BUFFERED_STEPS];
    buffered trials[BUFFERED_STATIONS];
    double duals[(KPI_MOST_MEMBERS + 1) * BUFFERED_STEPS];
    kpi_tree_system around;
} far_study;

/* Nearest-neighbour distance matching: the station that is k-th farthest from its neighbour gets
 * the buffer of the place that is k-th farthest from a station, where that is wider. */
static void match_distances(const study *job, far_study *far)
{
    const kpi_network *network = job->network;
    const size_t count = KPI_LESSER(network->count, BUFFERED_STATIONS);
    for (size_t k = 0; k < count; k++) {
        const size_t station = network->tree.order[k * network->count / count];
        const kpi_place *other = &network->places[network->nearest[station][0]];
        far->trials[k] =
            (buffered){sqrt(kpi_distance2(&network->places[station], other)), .station = station};
    }
    qsort(far->trials, count, sizeof *far->trials, kpi_by_number);
    for (size_t k = 0; k < count; k++) {
        buffered trial = far->trials[k];
        trial.buffer =
            job->given->distances[(2 * k + 1) * job->given->distance_count / (2 * count)];
        if (trial.buffer > trial.nearest && !isnan(job->stations[trial.station].ratio))
            far->trials[far->count++] = trial;
    }
}

/* Leaves the weight 0 if there is nothing to compare. Trials within each other's buffers err
 * alike, and share the weight of one. */
static void try_buffer(const study *job, far_study *far, buffered *trial)
{
    const kpi_series *readings = job->given->series->readings;
    const kpi_place *places = job->network->places, *place = &places[trial->station];
    kpi_target target = {.pitch = trial->buffer / 2,
                         .buffer = trial->buffer,
                         .members = BUFFERED_MEMBERS,
                         .coarseness = 1e30};
    for (int i = 0; i < 9; i++)
        target.places[i / 3][i % 3] = *place;
    if (!kpi_tree_system_find(&far->around, &far->tree, &target))
        return;
    const size_t steps = far->values.steps;
    double estimates[BUFFERED_STEPS], squares = 0, sills = 0, alike = 0;
    kpi_tree_system_solve(&far->around, &far->values, far->duals);
    kpi_tree_system_estimate(&far->around, far->duals, steps, place, 1, estimates);
    kpi_tree_system_variances(&far->around, place, 1, &trial->variance);
    for (size_t k = 0; k < steps; k++) {
        if (isnan(readings->values[trial->station * readings->steps + far->steps[k]]))
            continue;
        squares += pow(estimates[k] - far->values.values[trial->station * steps + k], 2);
        sills += job->given->sills[far->steps[k]];
    }
    for (size_t k = 0; k < far->count; k++)
        alike += kpi_distance2(place, &places[far->trials[k].station]) < pow(trial->buffer, 2);
    const kpi_process *process = job->given->process;
    const double expected =
        trial->variance + kpi_reading_noise(process, trial->station) - process->nugget;
    if (sills > 0) {
        trial->ratio = squares / (sills * expected * local_sill(job, trial->station));
        trial->weight = 1 / alike;
        job->result->far = fmax(job->result->far, trial->variance);
    }
}

static void choose_power(const far_study *far, kpi_calibration *result)
{
    kpi_calibration tried = *result;
    double least = INFINITY;
    for (int k = -25; k <= 50; k++) {
        tried.power = 0.02 * k;
        double cost = pow(tried.power / POWER_SPREAD, 2);
        for (const buffered *trial = far->trials; trial < far->trials + far->count; trial++) {
            const double factor = kpi_far_factor(&tried, trial->variance);
            cost += trial->weight * (log(factor) + trial->ratio / factor);
        }
        if (cost < least) {
            least = cost;
            result->power = tried.power;
        }
    }
}

static kpi_status study_far(const study *job, far_study *far, kpi_error *error)
{
    const kpi_filled_series *series = job->given->series;
    const size_t all = series->readings->steps, steps = KPI_LESSER(all, BUFFERED_STEPS);
    const size_t cells = job->network->count * steps;
    match_distances(job, far);
    if (far->count == 0)
        return KPI_OK;
    KPI_TRY(kpi_block_tree_build(&far->tree, job->given->process, error));
    double *numbers = KPI_NEW(double, 2 * cells);
    if (!numbers)
        return KPI_NO_MEMORY(error);
    for (size_t k = 0; k < steps; k++)
        far->steps[k] = k * all / steps;
    for (size_t cell = 0; cell < cells; cell++)
        numbers[cell] = series->filled[cell / steps * all + far->steps[cell % steps]];
    far->values = (kpi_block_values){steps, numbers, numbers + cells};
    kpi_block_tree_average(&far->tree, &far->values);
    for (size_t k = 0; k < far->count; k++)
        try_buffer(job, far, &far->trials[k]);
    choose_power(far, job->result);
    free(numbers);
    return KPI_OK;
}

static kpi_status run(study *job, far_study *far, kpi_error *error)
{
    KPI_TRY(kpi_for_each_station(job->network, leave_out, job, error));
    KPI_TRY(find_local_sills(job, error));
    find_usual_variances(job);
    job->result->peer_ratio = peer_ratio(job);
    return job->given->distance_count > 0 ? study_far(job, far, error) : KPI_OK;
}

kpi_status kpi_calibrate(kpi_calibration *calibration, const kpi_calibration_input *given,
                         kpi_error *error)
{
    const kpi_network *network = given->process->network;
    study job = {given, network, calibration, KPI_NEW(station_record, network->count)};
    far_study *far = KPI_NEW(far_study, 1);
    *calibration = (kpi_calibration){0};
    const kpi_status status = job.stations && far ? run(&job, far, error) : KPI_NO_MEMORY(error);
    if (far)
        kpi_block_tree_free(&far->tree);
    free(far);
    free(job.stations);
    return status;
}
