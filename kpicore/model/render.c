/* Settles a query's steps, cuts its window into parts and rows, and stores the pixels. */
#include "model/render.h"

#include "base/order.h"
#include "base/platform.h"
#include "base/status.h"
#include "model/ensemble.h"

#include <string.h>

/* Wider windows are done in parts, which bounds the caches. */
#define MOST_COLUMNS ((size_t)1 << 17)

/* Summaries of this many pixels stay in the processor's second cache from step to step. */
#define SUMMARISED_AT_ONCE ((size_t)1 << 16)
#define MEMBERS_AT_ONCE ((size_t)1 << 22) /* pixels of all members together */

/* Bytes of a row. Many more would push the row's own work out of the second cache. */
#define MOST_PREFETCHED ((size_t)1 << 16)

typedef struct {
    kpi_model *model;
    const kpi_query *query;
    kpi_task task;
    kpi_blend steps;
    size_t members; /* whose summaries the answer is taken from, if any */
    bool has_values, goes_step_by_step, is_bounded_value;
    const kpi_buffer *buffer;
} rendering;

/* The time at which to evaluate the spline, or NaN. An amount has no value while steps are missing.
 */
static double spline_time(kpi_model *model, const kpi_query *query)
{
    const size_t count = model->info.step_count;
    const double time = query->time, first = model->times[0], last = model->times[count - 1];
    if (model->info.timeless)
        return first;
    const size_t step = model->starts ? kpi_step_at(kpi_model_axis(model), time) : count;
    if (step < count)
        return model->is_stepwise && !kpi_traits_of_quantity(query->quantity)->is_rate
                   ? model->times[step]
                   : fmin(fmax(time, first), last);
    if (!(time >= first && time <= last))
        return NAN;
    if (!model->holds_amounts && !model->kind->has_occurrence)
        return time;
    const size_t next = kpi_count_below(model->times, count, time);
    return model->times[next] != time && kpi_gap_follows(kpi_model_axis(model), next - 1) ? NAN
                                                                                          : time;
}

/* A linear summary of a linear model needs only the sum of its steps' coefficients. */
static kpi_status settle(rendering *job, kpi_error *error)
{
    kpi_model *model = job->model;
    const kpi_query *query = job->query;
    job->goes_step_by_step = false;
    if (query->aggregate == KPI_INSTANT) {
        job->task.time = spline_time(model, query);
        job->has_values = !isnan(job->task.time);
        return KPI_OK;
    }
    KPI_TRY(kpi_select_steps(model, query, error));
    const kpi_selection *selection = &model->selection;
    job->has_values = selection->count > 0;
    job->goes_step_by_step = !kpi_traits_of_aggregate(query->aggregate)->is_linear ||
                             kpi_traits_of_quantity(query->quantity)->is_rate || job->task.drawn ||
                             job->members > 0 || !kpi_model_is_linear(model);
    if (!job->goes_step_by_step) {
        job->steps = (kpi_blend){
            .count = selection->count, .selection = selection, .serial = selection->serial};
        job->task.steps = &job->steps;
    }
    return KPI_OK;
}

kpi_status kpi_select_coefficients(kpi_model *model, const kpi_query *query, bool *has_values,
                                   kpi_error *error)
{
    rendering job = {
        .model = model, .query = query, .task = {.quantity = query->quantity, .columns.count = 1}};
    KPI_TRY(settle(&job, error));
    *has_values = job.has_values;
    return *has_values ? kpi_evaluate_start(model, &job.task, error) : KPI_OK;
}

/* The whole turns that bring a longitude closest to the border. */
static double shift_for(const kpi_header *header, double x)
{
    const double away = 0.5 * (header->box.x_min + header->box.x_max) - x;
    if (header->x_period == 0 || (x >= header->box.x_min && x <= header->box.x_max))
        return 0;
    return header->x_period * round(away / header->x_period);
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

static void store_floats(const rendering *job, float *pixels, const double *values, size_t count)
{
    const kpi_model *model = job->model;
    if (job->is_bounded_value && model->kind->is_circular)
        model->kernels->narrow_bearings(pixels, values, count);
    else
        model->kernels->narrow(pixels, values, count);
    if (job->is_bounded_value)
        keep_floats_within_bounds(&model->info, pixels, count);
}

static size_t pixel_size(const kpi_buffer *buffer)
{
    return buffer->type == KPI_FLOAT32 ? sizeof(float) : sizeof(double);
}

static void *line_of(const rendering *job, size_t row)
{
    const kpi_buffer *buffer = job->buffer;
    return (char *)buffer->pixels + (ptrdiff_t)row * buffer->row_stride +
           job->task.columns.first * pixel_size(buffer);
}

/* A store to memory that is not cached holds up all later stores, and so the arithmetic too. */
static void prefetch_line(const rendering *job, const char *line)
{
    const size_t size = job->task.columns.count * pixel_size(job->buffer);
    for (size_t at = 0; at < KPI_LESSER(size, MOST_PREFETCHED); at += KPI_CACHE_LINE)
        KPI_PREFETCH(line + at);
}

static void store_row(const rendering *job, const kpi_row *row, const double *values, void *line)
{
    const kpi_pixel_type type = job->buffer->type;
    size_t done = 0;
    for (const kpi_run *run = row->runs; run < row->runs + row->run_count; done = run++->to) {
        const size_t count = run->to - run->from;
        fill_nan(job->model, type, line, done, run->from);
        if (type == KPI_FLOAT64)
            memcpy((double *)line + run->from, values + run->from, count * sizeof(double));
        else
            store_floats(job, (float *)line + run->from, values + run->from, count);
    }
    fill_nan(job->model, type, line, done, job->task.columns.count);
}

static kpi_status render_rows(const rendering *job, const kpi_axis *rows, kpi_error *error)
{
    kpi_model *model = job->model;
    KPI_TRY(kpi_evaluate_start(model, &job->task, error));
    if (rows->count > 1)
        kpi_rows_start_at(&model->main.rows, kpi_axis_place(rows, 0));
    for (size_t j = 0; j < rows->count; j++) {
        const kpi_row *row = NULL;
        const double *values = NULL;
        if (rows->count > 1)
            prefetch_line(job, line_of(job, j));
        KPI_TRY(kpi_evaluate_row(model, &job->task, kpi_axis_place(rows, j), &row, &values, error));
        store_row(job, row, values, line_of(job, j));
    }
    return KPI_OK;
}

static kpi_status summarise_strip(const rendering *job, const kpi_axis *strip, double *summaries,
                                  kpi_error *error)
{
    kpi_evaluator *evaluator = &job->model->main;
    KPI_TRY((job->members ? kpi_summarise_members : kpi_summarise)(
        job->model, &job->task, job->query, strip, summaries, error));
    for (size_t j = 0; j < strip->count; j++) {
        kpi_row *row = NULL;
        KPI_TRY(kpi_rows_get(&evaluator->rows, &evaluator->columns, &job->model->geometry,
                             kpi_axis_place(strip, j), &row, error));
        store_row(job, row, summaries + j * job->task.columns.count,
                  line_of(job, strip->first + j));
    }
    return KPI_OK;
}

static kpi_status summarise_rows(const rendering *job, const kpi_axis *rows, kpi_error *error)
{
    const size_t width = job->task.columns.count;
    const size_t pixels = KPI_LESSER(SUMMARISED_AT_ONCE, MEMBERS_AT_ONCE / (1 + job->members));
    const size_t height = KPI_LESSER(1 + pixels / width, rows->count);
    double *summaries = kpi_allocate(width * height, (2 + job->members) * sizeof *summaries);
    kpi_status status = summaries ? KPI_OK : KPI_NO_MEMORY(error);
    for (kpi_axis strip = *rows; status == KPI_OK && strip.first < rows->count;
         strip.first += height) {
        strip.count = KPI_LESSER(height, rows->count - strip.first);
        status = summarise_strip(job, &strip, summaries, error);
    }
    free(summaries);
    return status;
}

static kpi_status render_part(const rendering *job, const kpi_axis *rows, kpi_error *error)
{
    const kpi_box *box = &job->model->file.header.box;
    const kpi_axis *columns = &job->task.columns;
    const double slack = 1e-9 * (box->x_max - box->x_min);
    if (job->has_values && kpi_axis_place(columns, 0) <= box->x_max + slack &&
        kpi_axis_place(columns, columns->count - 1) >= box->x_min - slack)
        return (job->goes_step_by_step ? summarise_rows : render_rows)(job, rows, error);
    for (size_t j = 0; j < rows->count; j++)
        fill_nan(job->model, job->buffer->type, line_of(job, j), 0, columns->count);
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

static kpi_task task_of(const kpi_model *model, const kpi_query *query)
{
    const bool is_drawn = kpi_query_is_drawn(model, query);
    const bool is_value = kpi_traits_of_quantity(query->quantity)->is_value;
    return (kpi_task){.quantity = is_drawn   ? KPI_STDDEV
                                  : is_value ? KPI_VALUE
                                             : query->quantity,
                      .smooth = query->smooth,
                      .covariates = query->covariates,
                      .drawn = is_drawn ? query : NULL};
}

kpi_status kpi_render(kpi_model *model, const kpi_query *query, const kpi_axis *columns,
                      const kpi_axis *rows, const kpi_buffer *buffer, kpi_error *error)
{
    rendering job;
    job.model = model;
    job.task = task_of(model, query);
    job.members = kpi_members_needed(query, false);
    job.query = query;
    job.is_bounded_value = kpi_query_is_bounded(query);
    job.buffer = buffer;
    KPI_TRY(settle(&job, error));
    for (size_t first = 0; first < columns->count; first += job.task.columns.count) {
        job.task.columns = part_from(&model->file.header, *columns, first);
        KPI_TRY(render_part(&job, rows, error));
    }
    return KPI_OK;
}
