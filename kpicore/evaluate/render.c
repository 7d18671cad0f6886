/* The public ways to evaluate a model. Both take the same path, so they agree to the last bit. */
#include "base/status.h"
#include "evaluate/evaluator.h"

#include <string.h>

/* Wider windows are done in parts, which bounds the caches. */
#define MOST_COLUMNS ((size_t)1 << 17)

static kpi_status check_request(const kpi_model *model, kpi_quantity quantity, double height,
                                kpi_error *error)
{
    if ((unsigned)quantity > KPI_STDDEV)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "there is no quantity %d", (int)quantity);
    if (model->info.uses_elevation && quantity != KPI_STDDEV && isnan(height) &&
        !model->terrain.read)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the model depends on elevation and embeds no heights; give a DEM or the "
                        "points' heights");
    return KPI_OK;
}

static bool settle_time(const kpi_info *info, double *time)
{
    if (info->timeless)
        *time = info->times[0];
    return *time >= info->times[0] && *time <= info->times[info->step_count - 1];
}

/* The whole turns that bring a longitude closest to the border. */
static double shift_for(const kpi_header *header, double x)
{
    const double away = 0.5 * (header->box.x_min + header->box.x_max) - x;
    if (header->x_period == 0 || (x >= header->box.x_min && x <= header->box.x_max))
        return 0;
    return header->x_period * round(away / header->x_period);
}

kpi_status kpi_model_sample(kpi_model *model, kpi_quantity quantity, const kpi_point *point,
                            double *value, kpi_error *error)
{
    kpi_task task = {quantity, point->time, point->height, {.origin = point->x, .count = 1}};
    *value = NAN;
    KPI_TRY(check_request(model, quantity, point->height, error));
    if (!kpi_is_coordinate(point->x) || !kpi_is_coordinate(point->y) ||
        !settle_time(&model->info, &task.time))
        return KPI_OK;
    task.columns.shift = shift_for(&model->file.header, point->x);
    const kpi_row *row = NULL;
    KPI_TRY(kpi_evaluate_start(model, &task, error));
    KPI_TRY(kpi_evaluate_row(model, &task, point->y, &row, error));
    if (row->run_count > 0)
        *value = model->main.values[0];
    return KPI_OK;
}

static void fill_nan(const kpi_model *model, kpi_pixel_type type, void *line, size_t from,
                     size_t to)
{
    if (type == KPI_FLOAT32)
        model->kernels->fill_floats((float *)line + from, NAN, to - from);
    else
        for (size_t i = from; i < to; i++)
            ((double *)line)[i] = NAN;
}

/* Rounding to single precision must not carry a value across a bound. */
static void keep_floats_within_bounds(const kpi_info *info, float *pixels, size_t count)
{
    float lower = (float)info->lower_bound, upper = (float)info->upper_bound;
    if (lower >= info->lower_bound && upper <= info->upper_bound)
        return;
    lower = lower < info->lower_bound ? nextafterf(lower, INFINITY) : lower;
    upper = upper > info->upper_bound ? nextafterf(upper, -INFINITY) : upper;
    for (size_t i = 0; i < count; i++)
        pixels[i] = pixels[i] < lower ? lower : pixels[i] > upper ? upper : pixels[i];
}

static void store_row(const kpi_model *model, const kpi_task *task, const kpi_row *row,
                      kpi_pixel_type type, void *line)
{
    size_t done = 0;
    for (const kpi_run *run = row->runs; run < row->runs + row->run_count; done = run++->to) {
        const double *values = model->main.values + run->from;
        const size_t count = run->to - run->from;
        fill_nan(model, type, line, done, run->from);
        if (type == KPI_FLOAT64) {
            memcpy((double *)line + run->from, values, count * sizeof(double));
            continue;
        }
        model->kernels->narrow((float *)line + run->from, values, count);
        if (task->quantity == KPI_VALUE)
            keep_floats_within_bounds(&model->info, (float *)line + run->from, count);
    }
    fill_nan(model, type, line, done, task->columns.count);
}

static kpi_status render_part(kpi_model *model, const kpi_task *task, bool has_values,
                              const kpi_axis *rows, const kpi_buffer *buffer, kpi_error *error)
{
    const kpi_box *box = &model->file.header.box;
    const kpi_axis *columns = &task->columns;
    const double slack = 1e-9 * (box->x_max - box->x_min);
    const size_t width = buffer->type == KPI_FLOAT32 ? sizeof(float) : sizeof(double);
    has_values = has_values && kpi_axis_place(columns, 0) <= box->x_max + slack &&
                 kpi_axis_place(columns, columns->count - 1) >= box->x_min - slack;
    if (has_values) {
        KPI_TRY(kpi_evaluate_start(model, task, error));
        if (rows->count > 1)
            kpi_rows_start_at(&model->main.rows, kpi_axis_place(rows, 0));
    }
    for (size_t j = 0; j < rows->count; j++) {
        char *line = (char *)buffer->pixels + (ptrdiff_t)j * buffer->row_stride;
        const kpi_row *row = NULL;
        line += columns->first * width;
        if (has_values) {
            KPI_TRY(kpi_evaluate_row(model, task, kpi_axis_place(rows, j), &row, error));
            store_row(model, task, row, buffer->type, line);
        } else {
            fill_nan(model, buffer->type, line, 0, columns->count);
        }
    }
    return KPI_OK;
}

/* The longest part from column `first` on that lies in one turn of longitude. */
static kpi_axis part_from(const kpi_header *header, kpi_axis part, size_t first)
{
    size_t low = 1, high = part.count - first < MOST_COLUMNS ? part.count - first : MOST_COLUMNS;
    part.first = first;
    const double shift = shift_for(header, kpi_axis_place(&part, 0));
    for (size_t tried = high; low < high; tried = (low + high + 1) / 2) {
        if (shift_for(header, kpi_axis_place(&part, tried - 1)) == shift)
            low = tried;
        else
            high = tried - 1;
    }
    part.count = low;
    part.shift = shift;
    return part;
}

static bool window_is_valid(const kpi_window *window)
{
    return kpi_grid_is_valid(&window->grid, INT32_MAX) && window->columns > 0 && window->rows > 0 &&
           window->x_size > 0 && window->y_size > 0 && kpi_is_coordinate(window->x_offset) &&
           kpi_is_coordinate(window->y_offset) && kpi_is_coordinate(window->x_size) &&
           kpi_is_coordinate(window->y_size);
}

kpi_status kpi_model_render(kpi_model *model, kpi_quantity quantity, double time,
                            const kpi_window *window, const kpi_buffer *buffer, kpi_error *error)
{
    KPI_TRY(check_request(model, quantity, NAN, error));
    if (!window_is_valid(window) || !buffer->pixels || (unsigned)buffer->type > KPI_FLOAT64)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the window needs finite, positive sizes and a buffer of a known type");
    const kpi_axis columns = {.origin = window->grid.left,
                              .cell = window->grid.cell_width,
                              .offset = window->x_offset,
                              .stride = window->x_size / window->columns,
                              .count = (size_t)window->columns};
    const kpi_axis rows = {.origin = window->grid.top,
                           .cell = -window->grid.cell_height,
                           .offset = window->y_offset,
                           .stride = window->y_size / window->rows,
                           .count = (size_t)window->rows};
    kpi_task task = {.quantity = quantity, .time = time, .height = NAN};
    const bool in_time = settle_time(&model->info, &task.time);
    for (size_t first = 0; first < columns.count; first += task.columns.count) {
        task.columns = part_from(&model->file.header, columns, first);
        KPI_TRY(render_part(model, &task, in_time, &rows, buffer, error));
    }
    return KPI_OK;
}
