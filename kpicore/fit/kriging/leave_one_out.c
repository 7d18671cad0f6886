/* Leaves out each station in turn, and compares its residuals with what kriging expects. */
#include "fit/kriging/leave_one_out.h"

#include "base/status.h"

#include <string.h>

/* The stations' nuggets scatter as in Student's t with this many degrees of freedom. */
#define NOISE_FREEDOM 4
#define NOISE_ROUNDS 4 /* each takes a station most of the way that is left */

/* Where most stations are silent, a step's sill rests on this many residuals from the steps around
 * it, which fix the standard error to an eighth. */
#define ENOUGH_RESIDUALS 32

/* Leaves each station out in turn. */
typedef struct {
    kpi_process process;
    const kpi_filled_series *series;
    kpi_others *others;
    double *residuals, *sums, *counts, *gap_errors; /* a number a step */
} leaving_out;

static kpi_status weigh_station(void *context, size_t station, kpi_error *error)
{
    (void)error;
    leaving_out *job = context;
    kpi_weigh_others(&job->process, station, NULL, 0, &job->others[station]);
    return KPI_OK;
}

void kpi_loo_residuals(const kpi_filled_series *series, size_t station, const kpi_others *others,
                       double *residuals)
{
    const size_t steps = series->readings->steps;
    const double *readings = series->readings->values + station * steps;
    const double *own = series->filled + station * steps;
    for (size_t step = 0; step < steps; step++)
        residuals[step] = isnan(readings[step]) ? NAN : 0;
    for (size_t i = 0; i < others->count; i++) {
        const double *theirs = series->filled + others->neighbours[i].index * steps;
        for (size_t step = 0; step < steps; step++)
            residuals[step] += others->weights[i] * (own[step] - theirs[step]);
    }
}

/* An estimate rests on the station that is left out, so its error does not show in the residuals.
 */
static void add_gap_errors(leaving_out *job, size_t station, double expected)
{
    const kpi_series *readings = job->series->readings;
    const kpi_others *others = &job->others[station];
    memset(job->residuals, 0, readings->steps * sizeof(double));
    for (size_t i = 0; i < others->count; i++) {
        const size_t other = others->neighbours[i].index;
        const double part = others->weights[i] * sqrt(job->series->gap_variances[other]);
        for (size_t step = 0; step < readings->steps; step++)
            job->residuals[step] +=
                isnan(readings->values[other * readings->steps + step]) ? part : 0;
    }
    for (size_t step = 0; step < readings->steps; step++)
        job->gap_errors[step] += job->residuals[step] * job->residuals[step] / expected;
}

static void widen_for_gaps(const leaving_out *job, double *sills)
{
    const size_t steps = job->series->readings->steps;
    double mean = 0;
    for (size_t step = 0; step < steps; step++)
        mean += sills[step] / (double)steps;
    for (size_t step = 0; mean > 0 && step < steps; step++)
        sills[step] *= 1 + job->gap_errors[step] / (double)job->process.network->count / mean;
}

static double pooled_sill(const leaving_out *job, size_t step, double stations)
{
    const kpi_series *readings = job->series->readings;
    double sum = job->sums[step], count = job->counts[step];
    const bool leans = readings->times && 2 * count < stations;
    for (size_t away = 1; leans && count < ENOUGH_RESIDUALS && away < readings->steps; away++) {
        for (int side = 0; side < 2; side++) {
            const size_t other = side ? step + away : step - away; /* wraps before the start */
            sum += other < readings->steps ? job->sums[other] : 0;
            count += other < readings->steps ? job->counts[other] : 0;
        }
    }
    return sum / fmax(count, 1);
}

static kpi_status find_sills(leaving_out *job, double *sills, double *rmse, kpi_error *error)
{
    const kpi_network *network = job->process.network;
    const size_t steps = job->series->readings->steps;
    double squares = 0, count = 0, stations = 0;
    KPI_TRY(kpi_for_each_station(network, weigh_station, job, error));
    memset(job->sums, 0, steps * sizeof(double));
    memset(job->counts, 0, steps * sizeof(double));
    for (size_t at = 0; at < network->count; at++) {
        const size_t station = network->tree.order[at];
        if (network->outliers[station])
            continue;
        stations++;
        const double expected =
            job->others[station].variance + kpi_reading_noise(&job->process, station);
        kpi_loo_residuals(job->series, station, &job->others[station], job->residuals);
        for (size_t step = 0; step < steps; step++) {
            const double square = job->residuals[step] * job->residuals[step];
            if (!isnan(square)) {
                job->sums[step] += square / expected;
                job->counts[step]++;
                squares += square;
                count++;
            }
        }
        if (job->series->gap_variances)
            add_gap_errors(job, station, expected);
    }
    for (size_t step = 0; step < steps; step++)
        sills[step] = pooled_sill(job, step, stations);
    widen_for_gaps(job, sills);
    *rmse = sqrt(squares / fmax(count, 1));
    return KPI_OK;
}

/* One step of expectation maximisation for this station's nugget. */
static double next_factor(leaving_out *job, size_t station, const double *sills)
{
    const double noise = kpi_process_noise(&job->process, station);
    const double share = noise / (noise + job->others[station].variance);
    double sum = 0, count = 0;
    kpi_loo_residuals(job->series, station, &job->others[station], job->residuals);
    for (size_t step = 0; step < job->series->readings->steps; step++) {
        if (sills[step] > 0 && !isnan(job->residuals[step])) {
            sum += job->residuals[step] * job->residuals[step] / sills[step];
            count++;
        }
    }
    const double factor = job->process.noise_factors[station];
    const double own = count > 0 ? share * share * sum / count / noise + 1 - share : 1;
    return (NOISE_FREEDOM + factor * own) / (NOISE_FREEDOM + 1);
}

static kpi_status start(leaving_out *job, const kpi_process *process,
                        const kpi_filled_series *series, kpi_error *error)
{
    const size_t steps = series->readings->steps;
    double *numbers = KPI_NEW(double, 4 * steps);
    *job = (leaving_out){.process = *process,
                         .series = series,
                         .others = KPI_NEW(kpi_others, process->network->count),
                         .residuals = numbers};
    if (!job->others || !numbers)
        return KPI_NO_MEMORY(error);
    job->counts = numbers + steps;
    job->gap_errors = numbers + 2 * steps;
    job->sums = numbers + 3 * steps;
    return KPI_OK;
}

static void finish(leaving_out *job)
{
    free(job->others);
    free(job->residuals);
}

kpi_status kpi_find_sills(const kpi_process *process, const kpi_filled_series *series,
                          double *sills, double *rmse, kpi_error *error)
{
    leaving_out job;
    kpi_status status = start(&job, process, series, error);
    if (status == KPI_OK)
        status = find_sills(&job, sills, rmse, error);
    finish(&job);
    return status;
}

kpi_status kpi_find_noise_factors(const kpi_process *process, const kpi_filled_series *series,
                                  double *factors, kpi_error *error)
{
    leaving_out job;
    double rmse, *sills = KPI_NEW(double, series->readings->steps);
    kpi_status status = start(&job, process, series, error);
    if (!sills)
        status = KPI_NO_MEMORY(error);
    for (size_t station = 0; station < process->network->count; station++)
        factors[station] = 1;
    job.process.noise_factors = factors;
    for (int round = 0; round < NOISE_ROUNDS && status == KPI_OK; round++) {
        status = find_sills(&job, sills, &rmse, error);
        for (size_t at = 0; status == KPI_OK && at < process->network->count; at++) {
            const size_t station = process->network->tree.order[at];
            factors[station] = next_factor(&job, station, sills);
        }
    }
    free(sills);
    finish(&job);
    return status;
}
