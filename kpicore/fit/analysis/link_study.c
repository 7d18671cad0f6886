/* Leaves each station out in turn, and passes the fields' estimates there through the link. */
#include "fit/analysis/link_study.h"

#include "base/status.h"
#include "fit/kriging/leave_one_out.h"
#include "model/kinds.h"

/* A kriged wetness is the chance of rain. Below a quarter nearly all gauges are dry, and from a
 * half on most are wet. */
#define DRY_WETNESS 0.25
#define WET_WETNESS 0.5

/* Where rain is certain at half the places it is twice the mean amount, which a boost of 2 gives.
 */
#define MOST_BOOST 2.0

void kpi_tally_estimate(kpi_link_tally *sums, kpi_kind kind, const double fields[KPI_MAX_FIELDS],
                        double reading)
{
    static const kpi_rain_ramp bare = {DRY_WETNESS, WET_WETNESS, 0};
    const double value = kpi_link_value(kind, &bare, fields);
    const double residual = kpi_difference(kind, value, reading);
    const double gain =
        kpi_traits_of_kind(kind)->has_occurrence && fields[1] < 1 ? value * (1 - fields[1]) : 0;
    kpi_tally_add(sums, &(kpi_link_tally){1, residual, residual * residual, gain, gain * gain,
                                          gain * residual});
}

void kpi_tally_add(kpi_link_tally *sums, const kpi_link_tally *more)
{
    sums->count += more->count;
    sums->residual += more->residual;
    sums->residual2 += more->residual2;
    sums->gain += more->gain;
    sums->gain2 += more->gain2;
    sums->both += more->both;
}

double kpi_tally_finish(const kpi_link_tally *sums, kpi_kind kind, kpi_rain_ramp *ramp)
{
    const double boost =
        sums->gain > 0 ? kpi_clamp(-sums->residual / sums->gain, 0, MOST_BOOST) : 0;
    const double squares = sums->residual2 + boost * (2 * sums->both + boost * sums->gain2);
    if (kpi_traits_of_kind(kind)->has_occurrence)
        *ramp = (kpi_rain_ramp){DRY_WETNESS, WET_WETNESS, boost};
    return sqrt(fmax(squares, 0) / fmax(sums->count, 1));
}

typedef struct {
    const kpi_readings *readings;
    kpi_kind kind;
    const kpi_field_study *studies;
    double *residuals[KPI_MAX_FIELDS], *shares, *counts; /* a number a step */
    kpi_link_tally sums;
} study;

static void add_reading(study *job, size_t station, size_t step)
{
    const size_t cell = station * job->readings->step_count + step;
    double fields[KPI_MAX_FIELDS] = {0};
    for (size_t f = 0; f < kpi_field_count(job->kind); f++)
        fields[f] = job->studies[f].series.values[cell] - job->residuals[f][step];
    kpi_tally_estimate(&job->sums, job->kind, fields, job->readings->values[cell]);
    job->shares[step] += kpi_rain_variance_share(fields[1]);
    job->counts[step]++;
}

static void add_station(study *job, const kpi_process *process, size_t station)
{
    kpi_others others;
    kpi_weigh_others(process, station, &others);
    for (size_t f = 0; f < kpi_field_count(job->kind); f++) {
        const kpi_filled_series series = {&job->studies[f].series, job->studies[f].residuals, NULL};
        kpi_loo_residuals(&series, station, &others, job->residuals[f]);
    }
    for (size_t step = 0; step < job->readings->step_count; step++) {
        if (!isnan(job->residuals[0][step]))
            add_reading(job, station, step);
    }
}

kpi_status kpi_study_link(const kpi_readings *readings, kpi_kind kind, const kpi_process *process,
                          const kpi_field_study *studies, kpi_rain_ramp *ramp, double *variances,
                          double *rmse, kpi_error *error)
{
    const size_t steps = readings->step_count;
    *rmse = studies[0].loo_rmse;
    for (size_t step = 0; step < steps; step++)
        variances[step] =
            studies[0].sills[step] +
            (kpi_traits_of_kind(kind)->variance_fields > 1 ? studies[1].sills[step] : 0);
    if (!kpi_traits_of_kind(kind)->value)
        return KPI_OK;
    double *numbers = KPI_NEW(double, 4 * steps);
    if (!numbers)
        return KPI_NO_MEMORY(error);
    study job = {.readings = readings,
                 .kind = kind,
                 .studies = studies,
                 .residuals = {numbers, numbers + steps},
                 .shares = numbers + 2 * steps,
                 .counts = numbers + 3 * steps};
    for (size_t station = 0; station < readings->station_count; station++) {
        if (!process->network->outliers[station])
            add_station(&job, process, station);
    }
    *rmse = kpi_tally_finish(&job.sums, kind, ramp);
    if (kpi_traits_of_kind(kind)->has_occurrence) {
        for (size_t step = 0; step < steps; step++)
            variances[step] *= job.counts[step] > 0 ? job.counts[step] / job.shares[step] : 1;
    }
    free(numbers);
    return KPI_OK;
}
