/* Chooses a summary's steps, evaluates each, and gathers the results. A place that is NaN at any
 * step stays NaN. */
#include "model/aggregate.h"

#include "base/status.h"

#include <string.h>

static void gather_sum(const kpi_step_row *row, double *held)
{
    row->kernels->add_scaled(held, row->values, row->share, row->count);
}

static void gather_minimum(const kpi_step_row *row, double *restrict held)
{
    const double *values = row->values;
    for (size_t i = 0, count = row->count; i < count; i++)
        held[i] = values[i] < held[i] || isnan(values[i]) ? values[i] : held[i];
}

static void gather_maximum(const kpi_step_row *row, double *restrict held)
{
    const double *values = row->values;
    for (size_t i = 0, count = row->count; i < count; i++)
        held[i] = values[i] > held[i] || isnan(values[i]) ? values[i] : held[i];
}

static void gather_count(const kpi_step_row *row, double *restrict held)
{
    const kpi_step_row own = *row;
    for (size_t i = 0; i < own.count; i++)
        held[i] +=
            isnan(own.values[i]) ? NAN : own.share * kpi_passes(own.threshold, own.values[i]);
}

const char kpi_aggregate_names[] = "mean|sum|min|max|count";

static const kpi_aggregate_traits aggregates[] = {
    [KPI_INSTANT] = {.name = "instant", .in_long_name = ""},
    [KPI_MEAN] = {"mean", " mean", "mean", 0, gather_sum, .is_mean = true, .is_linear = true},
    [KPI_SUM] = {"sum", " sum", "sum", 0, gather_sum, .is_total = true, .is_linear = true},
    [KPI_MIN] = {"min", " minimum", "minimum", INFINITY, .gather = gather_minimum},
    [KPI_MAX] = {"max", " maximum", "maximum", -INFINITY, .gather = gather_maximum},
    [KPI_COUNT] = {"count", " count", "sum", 0, gather_count, .is_total = true, .counts = true},
};

_Static_assert(sizeof aggregates / sizeof *aggregates == KPI_AGGREGATE_END,
               "each aggregate needs its row");

const kpi_aggregate_traits *kpi_traits_of_aggregate(kpi_aggregate aggregate)
{
    return &aggregates[aggregate];
}

bool kpi_query_is_bounded(const kpi_query *query)
{
    return kpi_traits_of_quantity(query->quantity)->is_value &&
           !aggregates[query->aggregate].is_total;
}

bool kpi_query_is_circular(const kpi_model *model, const kpi_query *query)
{
    return model->kind->is_circular && kpi_query_is_bounded(query);
}

bool kpi_has_enough_steps(kpi_model *model, const kpi_query *query, double from, double until)
{
    const kpi_time_axis *axis = kpi_model_axis(model);
    const kpi_step_run run = kpi_steps_in(axis, from, until);
    const double needed =
        query->complete > 0 ? query->complete : aggregates[query->aggregate].is_total;
    if (run.first == run.end || needed == 0)
        return run.first < run.end;
    const kpi_completeness found = kpi_completeness_of(axis, from, until);
    return found.missing == 0 || (needed < 1 && found.share >= needed - 1e-12);
}

/* The serial number changes only with the steps, so that a repeated query finds its slice ready. */
static kpi_status put_step(kpi_selection *selection, size_t place, kpi_weighted_step step,
                           kpi_error *error)
{
    if (place == selection->capacity) {
        const size_t capacity = 2 * place + 64;
        kpi_weighted_step *steps = realloc(selection->steps, capacity * sizeof *steps);
        if (!steps)
            return KPI_NO_MEMORY(error);
        selection->steps = steps;
        selection->capacity = capacity;
    }
    kpi_weighted_step *held = &selection->steps[place];
    selection->serial +=
        place >= selection->count || held->step != step.step || held->share != step.share;
    *held = step;
    return KPI_OK;
}

kpi_status kpi_select_steps(kpi_model *model, const kpi_query *query, kpi_error *error)
{
    const kpi_time_axis *axis = kpi_model_axis(model);
    const kpi_aggregate_traits *aggregate = &aggregates[query->aggregate];
    const bool timeless = model->info.timeless, has_list = query->period_count > 0 && !timeless;
    const double own[] = {timeless ? -INFINITY : query->time, timeless ? INFINITY : query->until};
    const double *period = has_list ? query->periods : own;
    kpi_selection *selection = &model->selection;
    size_t count = 0, periods = 0;
    double shares = 0;
    for (size_t left = has_list ? query->period_count : 1; left > 0; left--, period += 2) {
        if (!kpi_has_enough_steps(model, query, period[0], period[1]))
            continue;
        const kpi_step_run run = kpi_steps_in(axis, period[0], period[1]);
        for (size_t step = run.first; step < run.end; step++) {
            const double share = kpi_step_share(axis, step, period[0], period[1]);
            KPI_TRY(put_step(selection, count++, (kpi_weighted_step){step, share}, error));
            shares += share;
        }
        periods++;
    }
    const double divisor = aggregate->is_mean ? shares : aggregate->is_total ? (double)periods : 1;
    selection->serial += divisor != selection->divisor;
    selection->divisor = divisor;
    selection->count = count;
    return KPI_OK;
}

/* Directions are averaged as vectors of length 1. */
static void gather_directions(const kpi_model *model, kpi_run reach, double share,
                              double *restrict sines, double *restrict cosines)
{
    const double *east = model->main.fields[0].values, *north = model->main.fields[1].values;
    for (size_t i = reach.from; i < reach.to; i++) {
        const double per_length = share / (sqrt(east[i] * east[i] + north[i] * north[i]) + 1e-300);
        sines[i] += east[i] * per_length;
        cosines[i] += north[i] * per_length;
    }
}

/* A member has no fields of its own. */
static void gather_bearings(const kpi_step_row *row, double *sines, double *cosines)
{
    for (size_t i = 0; i < row->count; i++) {
        sines[i] += row->share * sin(row->values[i] * (M_PI / 180));
        cosines[i] += row->share * cos(row->values[i] * (M_PI / 180));
    }
}

kpi_status kpi_summarise(kpi_model *model, const kpi_task *task, const kpi_query *query,
                         const kpi_axis *rows, double *summaries, kpi_error *error)
{
    const kpi_aggregate_traits *aggregate = &aggregates[query->aggregate];
    const kpi_selection *selection = &model->selection;
    const kpi_threshold threshold = kpi_allow_for_rounding(&model->info, query->threshold);
    const size_t width = task->columns.count, size = width * rows->count;
    const bool circular = kpi_query_is_circular(model, query);
    double *cosines = summaries + size;
    kpi_task one = *task;
    for (size_t i = 0; i < (circular ? 2 * size : size); i++)
        summaries[i] = aggregate->start;
    for (size_t k = 0; k < selection->count; k++) {
        const double share = selection->steps[k].share;
        one.time = model->times[selection->steps[k].step];
        KPI_TRY(kpi_evaluate_start(model, &one, error));
        kpi_rows_start_at(&model->main.rows, kpi_axis_place(rows, 0));
        for (size_t j = 0; j < rows->count; j++) {
            const kpi_row *row = NULL;
            const double *values = NULL;
            KPI_TRY(kpi_evaluate_row(model, &one, kpi_axis_place(rows, j), &row, &values, error));
            const kpi_run reach = row->reach;
            const kpi_step_row taken = {model->kernels, values + reach.from, reach.to - reach.from,
                                        share, threshold};
            if (circular && task->drawn)
                gather_bearings(&taken, summaries + j * width + reach.from,
                                cosines + j * width + reach.from);
            else if (circular)
                gather_directions(model, reach, share, summaries + j * width, cosines + j * width);
            else
                aggregate->gather(&taken, summaries + j * width + reach.from);
        }
    }
    for (size_t at = 0; circular && at < size; at += width) {
        model->kernels->bearing(model->main.spare[0], summaries + at, cosines + at, width);
        memcpy(summaries + at, model->main.spare[0], width * sizeof *summaries);
    }
    for (size_t i = 0; !circular && selection->divisor != 1 && i < size; i++)
        summaries[i] /= selection->divisor;
    return KPI_OK;
}
