/* Puts a row together from the surface, the terms, the link and the bounds. */
#include "model/evaluator.h"

#include "base/status.h"
#include "model/drawn_row.h"
#include "model/mesh_row.h"
#include "model/plane_row.h"
#include "model/term_row.h"

#include <string.h>

#define SECONDS_PER_HOUR 3600

static kpi_status reserve_rows(kpi_evaluator *evaluator, size_t fields, size_t count,
                               kpi_error *error)
{
    if (count <= evaluator->capacity)
        return KPI_OK;
    /* An odd number of cache lines apart, so that the buffers do not compete for cache sets. */
    const size_t stride = 8 * (((count + 7) / 8 + 8) | 1);
    const size_t size = (KPI_SPARE_ROWS + 5 * fields) * stride * sizeof(double);
    double *next = kpi_aligned_allocate(size);
    if (!next)
        return KPI_NO_MEMORY(error);
    memset(next, 0, size);
    kpi_aligned_free(evaluator->buffers);
    evaluator->buffers = next;
    for (size_t field = 0; field < fields; field++) {
        evaluator->fields[field].values = next;
        for (size_t i = 0; i < 4; i++)
            evaluator->fields[field].lines.values[i] = next + (1 + i) * stride;
        next += 5 * stride;
    }
    for (size_t i = 0; i < KPI_SPARE_ROWS; i++)
        evaluator->spare[i] = next + i * stride;
    evaluator->capacity = count;
    return KPI_OK;
}

static kpi_status prepare(kpi_model *model, kpi_evaluator *evaluator, kpi_error *error)
{
    kpi_status status = kpi_slice_init(&evaluator->slice, &model->file, &model->geometry, error);
    if (status == KPI_OK)
        evaluator->layers = KPI_NEW(kpi_raster_lines, model->file.layer_count);
    if (status == KPI_OK && !evaluator->layers)
        status = KPI_NO_MEMORY(error);
    if (status != KPI_OK)
        kpi_slice_free(&evaluator->slice);
    return status;
}

/* Rain comes in bursts, which a cubic would echo in the dry steps around them. */
static void blend_for(const kpi_model *model, const kpi_quantity_traits *quantity, double time,
                      kpi_blend *blend)
{
    const bool linear = quantity->of_variance || model->kind->has_occurrence;
    const kpi_blend_kind kind = quantity->is_rate
                                    ? (linear ? KPI_BLEND_LINEAR_RATE : KPI_BLEND_RATE)
                                    : (linear ? KPI_BLEND_LINEAR : KPI_BLEND_VALUE);
    kpi_blend_at(model->times, model->info.step_count, time, kind, blend);
    for (size_t k = 0; quantity->is_rate && k < blend->count; k++)
        blend->weights[k] *= SECONDS_PER_HOUR;
}

static kpi_status start(kpi_model *model, kpi_evaluator *evaluator, const kpi_task *task,
                        kpi_quantity asked, kpi_error *error)
{
    const kpi_quantity_traits *quantity = kpi_traits_of_quantity(asked);
    kpi_blend instant;
    if (!evaluator->layers)
        KPI_TRY(prepare(model, evaluator, error));
    KPI_TRY(kpi_columns_select(&evaluator->columns, &task->columns, quantity->along, error));
    KPI_TRY(reserve_rows(evaluator, model->file.step.field_count, task->columns.count, error));
    if (!task->steps)
        blend_for(model, quantity, task->time, &instant);
    return kpi_slice_select(&evaluator->slice, task->steps ? task->steps : &instant,
                            quantity->of_variance, error);
}

/* A bound that the link keeps by itself needs no work. */
static bool is_bounded(const kpi_model *model)
{
    return model->info.lower_bound > (model->kind->is_never_negative ? 0 : -INFINITY) ||
           isfinite(model->info.upper_bound);
}

bool kpi_model_is_linear(const kpi_model *model)
{
    /* A layer that varies in time is linear too, but nothing is saved by summing its rasters. */
    for (size_t k = 0; k < model->file.term_count; k++) {
        if (kpi_term_varies(&model->file.terms[k], model->file.layers))
            return false;
    }
    return !model->kind->value && !kpi_has_moving_patches(&model->file.header) &&
           (!is_bounded(model) || model->file.header.flags & KPI_FLAG_WITHIN_BOUNDS);
}

static bool heeds_bounds(const kpi_model *model, const kpi_task *task)
{
    return is_bounded(model) && !task->steps &&
           !kpi_traits_of_quantity(task->quantity)->of_variance;
}

static bool needs_values_beside(const kpi_model *model, const kpi_task *task)
{
    return task->quantity != KPI_VALUE &&
           (model->kind->value || task->drawn || heeds_bounds(model, task));
}

kpi_status kpi_evaluate_start(kpi_model *model, const kpi_task *task, kpi_error *error)
{
    if (model->go_on && !model->go_on(model->watcher))
        return KPI_FAIL(error, KPI_ERR_CANCELLED, "cancelled");
    KPI_TRY(kpi_model_need_geometry(model, error));
    if (needs_values_beside(model, task))
        KPI_TRY(start(model, &model->beside, task, KPI_VALUE, error));
    KPI_TRY(start(model, &model->main, task, task->quantity, error));
    return task->drawn ? kpi_draw_start(model, task->drawn, task->time, error) : KPI_OK;
}

static kpi_status evaluate_fields(kpi_model *model, kpi_evaluator *evaluator, const kpi_task *task,
                                  double y, const kpi_row **result, kpi_error *error)
{
    kpi_row *row = NULL;
    KPI_TRY(kpi_rows_get(&evaluator->rows, &evaluator->columns, &model->geometry, y, &row, error));
    *result = row;
    if (row->run_count == 0)
        return KPI_OK;
    if (evaluator->slice.of_variance) {
        KPI_TRY(kpi_plane_variance(model, evaluator, row, task->smooth, error));
    } else if (model->info.method == KPI_METHOD_PATCH) {
        KPI_TRY(kpi_plane_values(model, evaluator, row, task->smooth, error));
    } else {
        for (size_t field = 0; field < model->file.step.field_count; field++)
            KPI_TRY(kpi_mesh_values(model, evaluator, field, row, error));
    }
    return model->file.term_count ? kpi_add_terms(model, evaluator, task->covariates, row, error)
                                  : KPI_OK;
}

static kpi_field_run run_of_fields(const kpi_model *model, const kpi_evaluator *evaluator,
                                   kpi_run reach)
{
    kpi_field_run run = {.count = reach.to - reach.from};
    for (size_t field = 0; field < model->file.step.field_count; field++)
        run.fields[field] = evaluator->fields[field].values + reach.from;
    return run;
}

/* Returns the row that holds the values. */
static double *link_fields(const kpi_model *model, const kpi_evaluator *evaluator, kpi_run reach)
{
    if (!model->kind->value)
        return evaluator->fields[0].values;
    const kpi_field_run run = run_of_fields(model, evaluator, reach);
    model->kind->value(model->kernels, &model->file.header.ramp, &run,
                       evaluator->spare[0] + reach.from);
    return evaluator->spare[0];
}

/* Turns the fields' changes into the value's. */
static void pass_through_link(kpi_model *model, kpi_run reach)
{
    const size_t last = model->file.step.field_count - 1;
    const kpi_field_cache *at = model->beside.fields, *own = model->main.fields;
    for (size_t i = reach.from; i < reach.to; i++) {
        const double fields[] = {at[0].values[i], at[last].values[i]};
        const double changes[] = {own[0].values[i], own[last].values[i]};
        own[0].values[i] = model->kind->change(&model->file.header.ramp, fields, changes);
    }
}

static void flatten_where_clamped(kpi_model *model, kpi_run reach)
{
    const double *values = link_fields(model, &model->beside, reach);
    for (size_t i = reach.from; i < reach.to; i++) {
        if (values[i] < model->info.lower_bound || values[i] > model->info.upper_bound)
            model->main.fields[0].values[i] = 0;
    }
}

static void divide_by_ground_length(kpi_model *model, int axis, const kpi_row *row)
{
    const kpi_header *header = &model->file.header;
    double length = NAN;
    for (size_t i = row->reach.from; i < row->reach.to; i++) {
        if (i == row->reach.from || header->x_period == 0)
            length =
                kpi_ground_length(&model->geometry, header, axis, model->main.columns.x[i], row->y);
        model->main.fields[0].values[i] /= length;
    }
}

/* From the fields' variance to the standard error, and on to what is drawn with it. */
static void finish_variance(kpi_model *model, const kpi_task *task, const kpi_row *row)
{
    const size_t from = row->reach.from, count = row->reach.to - from;
    double *variances = model->main.fields[0].values;
    double *values = link_fields(model, &model->beside, row->reach);
    if (model->kind->variance) {
        const kpi_field_run run = run_of_fields(model, &model->beside, row->reach);
        model->kind->variance(&run, values + from, variances + from);
    }
    model->kernels->square_roots(variances + from, count);
    if (!task->drawn)
        return;
    if (is_bounded(model))
        model->kernels->clamp(values + from, model->info.lower_bound, model->info.upper_bound,
                              count);
    kpi_draw_row(model, task->drawn, row, values, variances);
}

static void finish_derivative(kpi_model *model, const kpi_task *task, const kpi_row *row)
{
    const kpi_derivative along = kpi_traits_of_quantity(task->quantity)->along;
    if (model->kind->value)
        pass_through_link(model, row->reach);
    if (along != KPI_NO_DERIVATIVE)
        divide_by_ground_length(model, along == KPI_ALONG_Y, row);
    if (heeds_bounds(model, task))
        flatten_where_clamped(model, row->reach);
}

static kpi_status finish_other_quantity(kpi_model *model, const kpi_task *task, const kpi_row *row,
                                        kpi_error *error)
{
    const kpi_row *same = NULL;
    if (needs_values_beside(model, task))
        KPI_TRY(evaluate_fields(model, &model->beside, task, row->y, &same, error));
    (kpi_traits_of_quantity(task->quantity)->of_variance ? finish_variance
                                                         : finish_derivative)(model, task, row);
    return KPI_OK;
}

kpi_status kpi_evaluate_row(kpi_model *model, const kpi_task *task, double y, const kpi_row **row,
                            const double **values, kpi_error *error)
{
    KPI_TRY(evaluate_fields(model, &model->main, task, y, row, error));
    const kpi_run reach = (*row)->reach;
    *values = model->main.fields[0].values;
    if (task->quantity != KPI_VALUE)
        return finish_other_quantity(model, task, *row, error);
    double *linked = link_fields(model, &model->main, reach);
    if (heeds_bounds(model, task))
        model->kernels->clamp(linked + reach.from, model->info.lower_bound, model->info.upper_bound,
                              reach.to - reach.from);
    *values = linked;
    return KPI_OK;
}
