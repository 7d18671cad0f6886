/* Leaves out each station in turn, and compares its residuals with what kriging expects. */
#include "fit/kriging/leave_one_out.h"

#include "base/order.h"
#include "base/status.h"

#include <string.h>

/* The stations' nuggets scatter as in Student's t with this many degrees of freedom. */
#define NOISE_FREEDOM 4
#define NOISE_ROUNDS 4 /* each takes a station most of the way that is left */

/* Beyond so many stations, only the first round weighs the neighbours. */
#define MOST_REWEIGHED 20000

/* The highest tenth of skewed amounts begins this many times as far from the median as the lowest
 * tenth does. A lognormal reaches that at a spread of 0.54. */
#define SKEW_RATIO 2
#define FEWEST_FOR_SKEW 20
#define MOST_FOR_SKEW 1024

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
    kpi_weigh_others(&job->process, station, &job->others[station]);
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

/* Returns the mean factor. */
static double widen_for_gaps(const leaving_out *job, double *sills)
{
    const size_t steps = job->series->readings->steps;
    double mean = 0, widened = 0;
    for (size_t step = 0; step < steps; step++)
        mean += sills[step] / (double)steps;
    for (size_t step = 0; mean > 0 && step < steps; step++) {
        sills[step] *= 1 + job->gap_errors[step] / (double)job->process.network->count / mean;
        widened += sills[step] / (double)steps;
    }
    return mean > 0 ? widened / mean : 1;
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

/* Returns the root mean square of the residuals, raised like the sills. */
static double find_sills(leaving_out *job, double *sills)
{
    const kpi_network *network = job->process.network;
    const size_t steps = job->series->readings->steps;
    double squares = 0, count = 0, stations = 0;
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
    return sqrt(widen_for_gaps(job, sills) * squares / fmax(count, 1));
}

/* One step of expectation maximisation for this station's nugget. */
static double next_factor(leaving_out *job, size_t station, const double *sills)
{
    const double factor = job->process.noise_factors[station];
    const double total = kpi_process_noise(&job->process, station) + job->others[station].variance;
    const double share = job->process.nugget * factor / total;
    double sum = 0, count = 0;
    kpi_loo_residuals(job->series, station, &job->others[station], job->residuals);
    for (size_t step = 0; step < job->series->readings->steps; step++) {
        if (sills[step] > 0 && !isnan(job->residuals[step])) {
            sum += job->residuals[step] * job->residuals[step] / sills[step];
            count++;
        }
    }
    const double own = count > 0 ? share * sum / count / total + 1 - share : 1;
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
        status = kpi_for_each_station(process->network, weigh_station, &job, error);
    if (status == KPI_OK)
        *rmse = find_sills(&job, sills);
    finish(&job);
    return status;
}

bool kpi_is_skewed_amount(const kpi_series *readings, size_t stations)
{
    double means[MOST_FOR_SKEW];
    size_t count = 0;
    for (size_t station = 0; station < stations; station += 1 + stations / MOST_FOR_SKEW) {
        double sum = 0, known = 0;
        for (size_t step = 0; step < readings->steps; step++) {
            const double value = readings->values[station * readings->steps + step];
            if (value < 0)
                return false;
            sum += isnan(value) ? 0 : value;
            known += !isnan(value);
        }
        if (known > 0)
            means[count++] = sum / known;
    }
    if (count < FEWEST_FOR_SKEW)
        return false;
    qsort(means, count, sizeof *means, kpi_by_number);
    const double low = means[count / 10], median = means[count / 2],
                 high = means[count - 1 - count / 10];
    return high - median > SKEW_RATIO * (median - low) && high > SKEW_RATIO * low;
}

static kpi_status find_factors(leaving_out *job, double *factors, double *sills, kpi_error *error)
{
    const kpi_network *network = job->process.network;
    job->process.noise_factors = factors;
    for (int round = 0; round < NOISE_ROUNDS; round++) {
        if (round == 0 || network->count <= MOST_REWEIGHED) {
            KPI_TRY(kpi_for_each_station(network, weigh_station, job, error));
            find_sills(job, sills);
        }
        for (size_t at = 0; at < network->count; at++)
            factors[network->tree.order[at]] = next_factor(job, network->tree.order[at], sills);
        KPI_TRY(kpi_progress_advance(network->progress, 0.02, error));
    }
    return KPI_OK;
}

kpi_status kpi_find_noise_factors(const kpi_process *process, const kpi_filled_series *series,
                                  double *factors, kpi_error *error)
{
    for (size_t station = 0; station < process->network->count; station++)
        factors[station] = 1;
    if (kpi_is_skewed_amount(series->readings, process->network->count))
        return KPI_OK;
    leaving_out job;
    double *sills = KPI_NEW(double, series->readings->steps);
    kpi_status status = start(&job, process, series, error);
    if (status == KPI_OK)
        status = sills ? find_factors(&job, factors, sills, error) : KPI_NO_MEMORY(error);
    free(sills);
    finish(&job);
    return status;
}
