/* Lists a sample of readings with the estimate and the standard error that the others give them. */
#include "fit/distribution/left_out.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/distribution/error_correlation.h"
#include "fit/distribution/quantile_table.h"
#include "fit/kriging/leave_one_out.h"
#include "model/term_shape.h"

#define ENOUGH_STATIONS 2048
#define ENOUGH_READINGS 100000
#define RUN_OF_STEPS 64 /* are sampled together, so that short lags have pairs */

typedef struct {
    const kpi_job *job;
    size_t station_stride, run_stride;
    double *residuals[KPI_MAX_FIELDS];
    kpi_miss *list;
    size_t count;
} sampling;

static bool is_sampled(const sampling *sample, size_t station, size_t step)
{
    const kpi_series *series = &sample->job->analysis.fields[0].series;
    return !sample->job->network.outliers[station] &&
           !isnan(series->values[station * series->steps + step]) &&
           (sample->run_stride == 1 ||
            (station / sample->station_stride + step / RUN_OF_STEPS) % sample->run_stride == 0);
}

static size_t count_sampled(const sampling *sample)
{
    size_t count = 0;
    for (size_t i = 0; i < sample->job->network.count; i += sample->station_stride) {
        for (size_t step = 0; step < sample->job->input.readings->step_count; step++)
            count += is_sampled(sample, i, step);
    }
    return count;
}

/* From the fields' estimates, and their variance over the step's sill. */
static kpi_miss through_link(const kpi_job *job, kpi_miss prediction, double *fields,
                             double variance)
{
    const kpi_kind_traits *kind = kpi_traits_of_kind(job->response.kind);
    const double value = kpi_link_value(job->response.kind, &job->analysis.ramp, fields);
    variance *= job->analysis.variances[prediction.step];
    if (kind->variance)
        kind->variance(&(kpi_field_run){1, {&fields[0], &fields[1]}}, &value, &variance);
    prediction.estimate = kpi_clamp(value, job->response.lower_bound, job->response.upper_bound);
    prediction.stddev = sqrt(variance);
    return prediction;
}

static kpi_miss predict(const sampling *sample, size_t station, size_t step, double variance)
{
    const kpi_job *job = sample->job;
    const size_t cell = station * job->input.readings->step_count + step;
    const kpi_miss prediction = {station, step, .reading = job->input.readings->values[cell]};
    double fields[KPI_MAX_FIELDS] = {0};
    for (size_t f = 0; f < job->analysis.field_count; f++)
        fields[f] = job->analysis.fields[f].series.values[cell] - sample->residuals[f][step];
    return through_link(job, prediction, fields, variance);
}

static void add_station(sampling *sample, size_t station)
{
    const kpi_analysis *analysis = &sample->job->analysis;
    kpi_others others;
    kpi_weigh_others(&analysis->process, station, &others);
    for (size_t f = 0; f < analysis->field_count; f++) {
        const kpi_field_study *field = &analysis->fields[f];
        const kpi_filled_series series = {.readings = &field->series, .filled = field->residuals};
        kpi_loo_residuals(&series, station, &others, sample->residuals[f]);
    }
    const double *local_sills = sample->job->calibration.local_sills;
    const double variance = (others.variance + kpi_reading_noise(&analysis->process, station)) *
                            (local_sills ? local_sills[station] : 1);
    for (size_t step = 0; step < analysis->fields[0].series.steps; step++) {
        if (is_sampled(sample, station, step))
            sample->list[sample->count++] = predict(sample, station, step, variance);
    }
}

static kpi_status learn_from_table(kpi_job *job, kpi_error *error)
{
    const size_t steps = job->input.readings->step_count;
    sampling sample = {
        .job = job, .station_stride = 1 + job->network.count / ENOUGH_STATIONS, .run_stride = 1};
    sample.run_stride = 1 + count_sampled(&sample) / ENOUGH_READINGS;
    sample.list = KPI_NEW(kpi_miss, count_sampled(&sample));
    double *residuals = KPI_NEW(double, KPI_MAX_FIELDS *steps);
    kpi_status status = sample.list && residuals ? KPI_OK : KPI_NO_MEMORY(error);
    for (size_t f = 0; status == KPI_OK && f < KPI_MAX_FIELDS; f++)
        sample.residuals[f] = residuals + f * steps;
    for (size_t i = 0; status == KPI_OK && i < job->network.count; i += sample.station_stride)
        add_station(&sample, i);
    if (status == KPI_OK)
        status =
            kpi_learn_distribution(sample.list, sample.count,
                                   kpi_residual_form_of(job->response.kind), &job->errors, error);
    free(sample.list);
    free(residuals);
    return status;
}

static size_t leave_out_of_list(const kpi_job *job, kpi_miss *list, size_t wanted)
{
    const kpi_list_analysis *found = &job->moving->found;
    size_t count = 0;
    for (size_t k = 0; k < wanted; k++) {
        const size_t i = kpi_spread_pick(k, wanted, found->list.events.count);
        const kpi_miss prediction = {i, found->list.events.events[i].step,
                                     .reading = job->input.readings->values[i]};
        double fields[KPI_MAX_FIELDS];
        kpi_conditional row;
        kpi_condition(&found->process, i, false, &row);
        if (row.count == 0)
            continue;
        const double deviation = 1 / row.weights[row.count - 1];
        kpi_fields_of_reading(job->response.kind, prediction.reading, fields);
        for (size_t f = 0; f < found->field_count; f++)
            fields[f] -= deviation * kpi_whitened(&row, found->residuals[f]);
        list[count++] = through_link(job, prediction, fields, deviation * deviation);
    }
    return count;
}

/* No place is read twice, so the errors' memory is taken from the covariance: a sensor's offset
 * lasts, its noise does not, and the rest is the passing field's. */
static kpi_status learn_from_list(kpi_job *job, kpi_error *error)
{
    const kpi_list_analysis *found = &job->moving->found;
    const kpi_event_list *events = &found->list.events;
    const kpi_event_process *process = &found->process;
    const size_t wanted = KPI_LESSER(events->count, ENOUGH_STATIONS);
    kpi_miss *list = KPI_NEW(kpi_miss, wanted);
    if (!list)
        return KPI_NO_MEMORY(error);
    const kpi_status status =
        kpi_learn_distribution(list, leave_out_of_list(job, list, wanted),
                               kpi_residual_form_of(job->response.kind), &job->errors, error);
    free(list);
    const double nugget = process->offset + process->noise;
    const double variance = fmax(found->left_out_variance, nugget);
    const double span = events->events[events->count - 1].time - events->events[0].time;
    const double interval = fmax(span, 1) / (double)events->step_count;
    kpi_set_time_shares(process->offset / variance, 1 - nugget / variance,
                        1 / (interval * sqrt(process->memory.per_range2)), job->errors.time_shares);
    return status;
}

kpi_status kpi_learn_errors(kpi_job *job, kpi_error *error)
{
    const kpi_process process = kpi_process_of(&job->network, &job->analysis.variogram);
    const kpi_mapped_network map = {&process, job->moving ? NULL : &job->analysis.fields[0].series,
                                    &job->earth, &job->region, &job->input.options->border};
    KPI_TRY((job->moving ? learn_from_list : learn_from_table)(job, error));
    return kpi_fit_space_shares(&map, &job->errors, error);
}
