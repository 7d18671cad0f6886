#include "evaluate/evaluator.h"

#include "base/status.h"

#define ROW_BUFFERS 7 /* values, two spares and four lines */

void kpi_evaluator_free(kpi_evaluator *evaluator)
{
    kpi_slice_free(&evaluator->slice);
    kpi_columns_free(&evaluator->columns);
    kpi_rows_free(&evaluator->rows);
    free(evaluator->cells);
    kpi_aligned_free(evaluator->values);
}

static kpi_status reserve_rows(kpi_evaluator *evaluator, size_t count, kpi_error *error)
{
    if (count <= evaluator->capacity)
        return KPI_OK;
    /* An odd number of cache lines apart, so that the buffers do not compete for cache sets. */
    const size_t stride = 8 * (((count + 7) / 8 + 8) | 1);
    double *buffers = kpi_aligned_allocate(ROW_BUFFERS * stride * sizeof(double));
    if (!buffers)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < ROW_BUFFERS * stride; i++)
        buffers[i] = 0;
    kpi_aligned_free(evaluator->values);
    evaluator->values = buffers;
    for (size_t i = 0; i < 2; i++)
        evaluator->spare[i] = buffers + (1 + i) * stride;
    for (size_t i = 0; i < 4; i++)
        evaluator->lines.values[i] = buffers + (3 + i) * stride;
    evaluator->capacity = count;
    return KPI_OK;
}

static kpi_status start(kpi_model *model, kpi_evaluator *evaluator, const kpi_task *task,
                        kpi_quantity quantity, kpi_error *error)
{
    if (!evaluator->slice.file) {
        const kpi_status status = kpi_slice_init(&evaluator->slice, &model->file, error);
        if (status != KPI_OK) {
            kpi_slice_free(&evaluator->slice);
            return status;
        }
    }
    const kpi_derivative derivative = quantity == KPI_GRADIENT_X   ? KPI_ALONG_X
                                      : quantity == KPI_GRADIENT_Y ? KPI_ALONG_Y
                                                                   : KPI_NO_DERIVATIVE;
    const kpi_blend_kind kind = quantity == KPI_RATE     ? KPI_BLEND_RATE
                                : quantity == KPI_STDDEV ? KPI_BLEND_LINEAR
                                                         : KPI_BLEND_VALUE;
    KPI_TRY(kpi_columns_select(&evaluator->columns, &task->columns, derivative, error));
    KPI_TRY(reserve_rows(evaluator, task->columns.count, error));
    return kpi_slice_select(&evaluator->slice, model->times, task->time, kind, error);
}

static bool is_bounded(const kpi_model *model)
{
    return isfinite(model->info.lower_bound) || isfinite(model->info.upper_bound);
}

static bool is_derivative(kpi_quantity quantity)
{
    return quantity != KPI_VALUE && quantity != KPI_STDDEV;
}

kpi_status kpi_evaluate_start(kpi_model *model, const kpi_task *task, kpi_error *error)
{
    KPI_TRY(kpi_model_need_geometry(model, error));
    if (is_derivative(task->quantity) && is_bounded(model))
        KPI_TRY(start(model, &model->bounds, task, KPI_VALUE, error));
    return start(model, &model->main, task, task->quantity, error);
}

static kpi_status need_heights(kpi_model *model, kpi_evaluator *evaluator, kpi_row *row,
                               kpi_error *error)
{
    if (row->heights)
        return KPI_OK;
    const kpi_columns *columns = &evaluator->columns;
    const size_t count = row->reach.to - row->reach.from;
    double *heights = KPI_NEW(double, count);
    if (!heights)
        return KPI_NO_MEMORY(error);
    model->terrain_error.status = KPI_OK;
    const kpi_status status = kpi_terrain_line(&model->terrain, columns->derivative, row->y,
                                               columns->x + row->reach.from, count, heights, error);
    if (status != KPI_OK) {
        free(heights);
        const kpi_error *cause = &model->terrain_error;
        return cause->status == KPI_OK ? status
                                       : KPI_FAIL(error, cause->status, "%s", cause->message);
    }
    for (size_t i = 0; columns->derivative == KPI_NO_DERIVATIVE && i < count; i++)
        heights[i] -= model->file.header.reference_height;
    row->heights = heights;
    kpi_rows_charge(&evaluator->rows, row, count * sizeof(double));
    return KPI_OK;
}

static kpi_status add_elevation(kpi_model *model, kpi_evaluator *evaluator, const kpi_task *task,
                                kpi_row *row, kpi_error *error)
{
    const double slope = evaluator->slice.head.slope;
    const bool along_ground = evaluator->columns.derivative != KPI_NO_DERIVATIVE;
    if (!isnan(task->height) && !along_ground) {
        evaluator->values[0] += slope * (task->height - model->file.header.reference_height);
    } else if (model->terrain.read) { /* without heights, a point's gradient is on level ground */
        KPI_TRY(need_heights(model, evaluator, row, error));
        model->kernels->add_scaled(evaluator->values + row->reach.from, row->heights, slope,
                                   row->reach.to - row->reach.from);
    }
    return KPI_OK;
}

static kpi_status unbounded_row(kpi_model *model, kpi_evaluator *evaluator, const kpi_task *task,
                                double y, const kpi_row **result, kpi_error *error)
{
    kpi_row *row = NULL;
    KPI_TRY(kpi_rows_get(&evaluator->rows, &evaluator->columns, &model->geometry, y, &row, error));
    *result = row;
    if (row->run_count == 0)
        return KPI_OK;
    if (task->quantity == KPI_STDDEV)
        return kpi_plane_stddev(model, evaluator, row, error);
    KPI_TRY(model->info.method == KPI_METHOD_MESH ? kpi_mesh_values(model, evaluator, row, error)
                                                  : kpi_plane_values(model, evaluator, row, error));
    return model->info.uses_elevation ? add_elevation(model, evaluator, task, row, error) : KPI_OK;
}

static kpi_status flatten_where_clamped(kpi_model *model, const kpi_task *task, double y,
                                        kpi_error *error)
{
    const kpi_row *row = NULL;
    KPI_TRY(unbounded_row(model, &model->bounds, task, y, &row, error));
    for (size_t i = row->reach.from; i < row->reach.to; i++) {
        const double value = model->bounds.values[i];
        if (value < model->info.lower_bound || value > model->info.upper_bound)
            model->main.values[i] = 0;
    }
    return KPI_OK;
}

static void divide_by_ground_length(kpi_model *model, int axis, const kpi_row *row)
{
    const kpi_header *header = &model->file.header;
    double length = NAN;
    for (size_t i = row->reach.from; i < row->reach.to; i++) {
        if (i == row->reach.from || header->x_period == 0)
            length =
                kpi_ground_length(&model->geometry, header, axis, model->main.columns.x[i], row->y);
        model->main.values[i] /= length;
    }
}

kpi_status kpi_evaluate_row(kpi_model *model, const kpi_task *task, double y, const kpi_row **row,
                            kpi_error *error)
{
    KPI_TRY(unbounded_row(model, &model->main, task, y, row, error));
    const kpi_run reach = (*row)->reach;
    if (task->quantity == KPI_GRADIENT_X || task->quantity == KPI_GRADIENT_Y)
        divide_by_ground_length(model, task->quantity == KPI_GRADIENT_Y, *row);
    if (!is_bounded(model) || task->quantity == KPI_STDDEV)
        return KPI_OK;
    if (is_derivative(task->quantity))
        return flatten_where_clamped(model, task, y, error);
    model->kernels->clamp(model->main.values + reach.from, model->info.lower_bound,
                          model->info.upper_bound, reach.to - reach.from);
    return KPI_OK;
}
