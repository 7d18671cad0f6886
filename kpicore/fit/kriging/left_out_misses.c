/* Leaves out each station in turn, and compares its misses with what kriging expects. */
#include "fit/kriging/left_out_misses.h"

#include "base/status.h"

#include <string.h>

/* The stations' nuggets scatter as in Student's t with this many degrees of freedom. */
#define NOISE_FREEDOM 4
#define NOISE_ROUNDS 4 /* each takes a station most of the way that is left */

/* Where most stations are silent, a step's sill rests on this many misses from the steps around
 * it, which fix the standard error to an eighth. */
#define ENOUGH_MISSES 32

/* Leaves each station out in turn. */
typedef struct {
    kpi_field field;
    const kpi_filled_series *series;
    kpi_others *others;
    double *misses, *sums, *counts, *doubts; /* a number a step */
} leaving_out;

static kpi_status weigh_station(void *context, size_t station, kpi_error *error)
{
    (void)error;
    leaving_out *job = context;
    kpi_weigh_others(&job->field, station, NULL, 0, &job->others[station]);
    return KPI_OK;
}

void kpi_find_misses(const kpi_filled_series *series, size_t station, const kpi_others *others,
                     double *misses)
{
    const size_t steps = series->readings->steps;
    const double *readings = series->readings->values + station * steps;
    const double *own = series->filled + station * steps;
    for (size_t step = 0; step < steps; step++)
        misses[step] = isnan(readings[step]) ? NAN : 0;
    for (size_t i = 0; i < others->count; i++) {
        const double *theirs = series->filled + others->neighbours[i].index * steps;
        for (size_t step = 0; step < steps; step++)
            misses[step] += others->weights[i] * (own[step] - theirs[step]);
    }
}

/* An estimate rests on the station that is left out, so its error does not show in the misses. */
static void add_doubts(leaving_out *job, size_t station, double expected)
{
    const kpi_series *readings = job->series->readings;
    const kpi_others *others = &job->others[station];
    memset(job->misses, 0, readings->steps * sizeof(double));
    for (size_t i = 0; i < others->count; i++) {
        const size_t other = others->neighbours[i].index;
        const double part = others->weights[i] * sqrt(job->series->gap_variances[other]);
        for (size_t step = 0; step < readings->steps; step++)
            job->misses[step] += isnan(readings->values[other * readings->steps + step]) ? part : 0;
    }
    for (size_t step = 0; step < readings->steps; step++)
        job->doubts[step] += job->misses[step] * job->misses[step] / expected;
}

static void widen_for_gaps(const leaving_out *job, double *scales)
{
    const size_t steps = job->series->readings->steps;
    double mean = 0;
    for (size_t step = 0; step < steps; step++)
        mean += scales[step] / (double)steps;
    for (size_t step = 0; mean > 0 && step < steps; step++)
        scales[step] *= 1 + job->doubts[step] / (double)job->field.network->count / mean;
}

static double pooled_scale(const leaving_out *job, size_t step, double stations)
{
    const kpi_series *readings = job->series->readings;
    double sum = job->sums[step], count = job->counts[step];
    const bool leans = readings->times && 2 * count < stations;
    for (size_t away = 1; leans && count < ENOUGH_MISSES && away < readings->steps; away++) {
        for (int side = 0; side < 2; side++) {
            const size_t other = side ? step + away : step - away; /* wraps before the start */
            sum += other < readings->steps ? job->sums[other] : 0;
            count += other < readings->steps ? job->counts[other] : 0;
        }
    }
    return sum / fmax(count, 1);
}

static kpi_status find_scales(leaving_out *job, double *scales, double *miss, kpi_error *error)
{
    const kpi_network *network = job->field.network;
    const size_t steps = job->series->readings->steps;
    double squares = 0, count = 0, stations = 0;
    KPI_TRY(kpi_for_each_station(network, weigh_station, job, error));
    memset(job->sums, 0, steps * sizeof(double));
    memset(job->counts, 0, steps * sizeof(double));
    for (size_t at = 0; at < network->count; at++) {
        const size_t station = network->tree.order[at];
        if (network->twins[station] != station && job->field.nugget < job->field.twin_noise)
            continue; /* the variogram says nothing true of twins */
        if (network->misfits[station])
            continue;
        stations++;
        const double expected = job->others[station].variance + job->field.nugget + 1e-12;
        kpi_find_misses(job->series, station, &job->others[station], job->misses);
        for (size_t step = 0; step < steps; step++) {
            const double miss2 = job->misses[step] * job->misses[step];
            if (!isnan(miss2)) {
                job->sums[step] += miss2 / expected;
                job->counts[step]++;
                squares += miss2;
                count++;
            }
        }
        if (job->series->gap_variances)
            add_doubts(job, station, expected);
    }
    for (size_t step = 0; step < steps; step++)
        scales[step] = pooled_scale(job, step, stations);
    widen_for_gaps(job, scales);
    *miss = sqrt(squares / fmax(count, 1));
    return KPI_OK;
}

/* One step of expectation maximisation for this station's nugget. */
static double next_factor(leaving_out *job, size_t station, const double *scales)
{
    if (job->field.network->twins[station] != station)
        return 1; /* its misses are against its twin, and say nothing of their mean */
    const double noise = kpi_field_noise(&job->field, station);
    const double share = noise / (noise + job->others[station].variance);
    double sum = 0, count = 0;
    kpi_find_misses(job->series, station, &job->others[station], job->misses);
    for (size_t step = 0; step < job->series->readings->steps; step++) {
        if (scales[step] > 0 && !isnan(job->misses[step])) {
            sum += job->misses[step] * job->misses[step] / scales[step];
            count++;
        }
    }
    const double factor = job->field.noise_factors[station];
    const double own = count > 0 ? share * share * sum / count / noise + 1 - share : 1;
    return (NOISE_FREEDOM + factor * own) / (NOISE_FREEDOM + 1);
}

static kpi_status start(leaving_out *job, const kpi_field *field, const kpi_filled_series *series,
                        kpi_error *error)
{
    const size_t steps = series->readings->steps;
    double *numbers = KPI_NEW(double, 4 * steps);
    *job = (leaving_out){.field = *field,
                         .series = series,
                         .others = KPI_NEW(kpi_others, field->network->count),
                         .misses = numbers};
    if (!job->others || !numbers)
        return KPI_NO_MEMORY(error);
    job->counts = numbers + steps;
    job->doubts = numbers + 2 * steps;
    job->sums = numbers + 3 * steps;
    return KPI_OK;
}

static void finish(leaving_out *job)
{
    free(job->others);
    free(job->misses);
}

kpi_status kpi_find_scales(const kpi_field *field, const kpi_filled_series *series, double *scales,
                           double *miss, kpi_error *error)
{
    leaving_out job;
    kpi_status status = start(&job, field, series, error);
    if (status == KPI_OK)
        status = find_scales(&job, scales, miss, error);
    finish(&job);
    return status;
}

kpi_status kpi_find_noise_factors(const kpi_field *field, const kpi_filled_series *series,
                                  double *factors, kpi_error *error)
{
    leaving_out job;
    double miss, *scales = KPI_NEW(double, series->readings->steps);
    kpi_status status = start(&job, field, series, error);
    if (!scales)
        status = KPI_NO_MEMORY(error);
    for (size_t station = 0; station < field->network->count; station++)
        factors[station] = 1;
    job.field.noise_factors = factors;
    for (int round = 0; round < NOISE_ROUNDS && status == KPI_OK; round++) {
        status = find_scales(&job, scales, &miss, error);
        for (size_t at = 0; status == KPI_OK && at < field->network->count; at++) {
            const size_t station = field->network->tree.order[at];
            factors[station] = next_factor(&job, station, scales);
        }
    }
    free(scales);
    finish(&job);
    return status;
}
