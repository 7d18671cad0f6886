/* The command that gives a model's values at places. */
#include "library/sample/sample_command.h"

#include "base/order.h"
#include "common/crs.h"
#include "common/dem_heights.h"
#include "common/output.h"
#include "common/printable.h"
#include "common/report.h"
#include "common/vector_output.h"
#include "common/vsi_model.h"
#include "library/sample/sample_table.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define BATCH_ROWS (1 << 20)

typedef struct {
    input_options input;
    const char *quantity, *time, *dem, *format;
} sample_options;

static const flag flags[] = {
    {"quantity", FLAG_TEXT, offsetof(sample_options, quantity), "<name>",
     "value (the default), rate (per hour), gradient_x, gradient_y (per km) or stddev"},
    {"time", FLAG_TEXT, offsetof(sample_options, time), "<instant>",
     "for points without a time, this one instead of every step"},
    {"dem", FLAG_TEXT, offsetof(sample_options, dem), "<raster>",
     "heights for points that -elevfield gives none, instead of the embedded ones"},
    {"of", FLAG_TEXT, offsetof(sample_options, format), "<format>",
     "the output's format (default: by its extension)"},
    {"f", FLAG_TEXT, offsetof(sample_options, format), "<format>", NULL},
    {0}};

static const flag_group groups[] = {
    {"Points", input_table_flags, offsetof(sample_options, input)}, {"Result", flags, 0}, {0}};

typedef struct {
    const char *model_path;
    kpi_model *model;
    kpi_quantity quantity;
    kpi_heights *dem;
    input_points points;
    OGRSpatialReferenceH model_crs, points_crs;
    double *x, *y;       /* in the model's CRS */
    double asked_time;   /* or NaN */
    const double *times; /* a row for each of these, where the points have no time */
    size_t rows_per_point, empty_rows;
    char **files;
    reporter *report;
} sampler;

static bool parse_request(const sample_options *options, sampler *job)
{
    job->asked_time = NAN;
    if (options->time && !isotime_parse(options->time, &job->asked_time))
        return FAIL("-time needs an ISO 8601 time such as 2024-03-01T12:30Z, not '%s'",
                    options->time);
    char *names[] = {
        [KPI_VALUE] = "value",           [KPI_RATE] = "rate",     [KPI_GRADIENT_X] = "gradient_x",
        [KPI_GRADIENT_Y] = "gradient_y", [KPI_STDDEV] = "stddev", NULL};
    const int found = options->quantity ? CSLFindString(names, options->quantity) : KPI_VALUE;
    if (found < 0)
        return FAIL("unknown quantity '%s'; it is value, rate, gradient_x, gradient_y or stddev",
                    options->quantity);
    job->quantity = (kpi_quantity)found;
    return true;
}

static bool choose_format(const char *format, sample_layout *layout)
{
    if (!layout->path)
        return true;
    const char *extension = CPLGetExtension(layout->path);
    const bool is_text = EQUAL(extension, "csv") || EQUAL(extension, "txt") || !extension[0];
    if (format ? EQUAL(format, "CSV") : is_text)
        return true;
    layout->driver = vector_output_driver(layout->path, format);
    return layout->driver != NULL;
}

static bool choose_times(sampler *job)
{
    const kpi_info *info = kpi_model_info(job->model);
    const bool asked = !isnan(job->asked_time);
    if (asked && job->points.times)
        return FAIL("the points have times of their own; leave out -time, or add -tfield none");
    job->times = job->points.times ? NULL : asked ? &job->asked_time : info->times;
    job->rows_per_point = job->times == info->times ? info->step_count : 1;
    return true;
}

static bool place_points(sampler *job)
{
    const input_points *points = &job->points;
    const char *wkt = kpi_model_info(job->model)->crs;
    const char *source_wkt = kpi_model_metadata_item(job->model, "SOURCE_CRS");
    job->model_crs = crs_from_wkt(wkt);
    job->points_crs = crs_from_wkt(source_wkt ? source_wkt : wkt);
    if (points->crs && job->points_crs &&
        !(points->is_crs_guessed && OSRIsGeographic(job->points_crs))) {
        OSRDestroySpatialReference(job->points_crs);
        job->points_crs = OSRClone(points->crs);
    }
    if (!job->model_crs || !job->points_crs)
        return FAIL("%s: GDAL cannot read the model's CRS; fit it again", job->model_path);
    job->x = report_allocate(points->count, 2 * sizeof(double));
    if (!job->x)
        return false;
    job->y = job->x + points->count;
    for (size_t i = 0; i < points->count; i++) {
        job->x[i] = points->x[i];
        job->y[i] = points->y[i];
    }
    return crs_transform(job->points_crs, job->model_crs, points->count, job->x, job->y);
}

static bool use_dem(const char *path, sampler *job)
{
    kpi_border border;
    kpi_error error;
    if (kpi_model_border(job->model, &border, &error) != KPI_OK) { /* no fault of the DEM's */
        vsi_model_report(job->model_path, &error);
        return false;
    }
    job->dem = dem_heights_attach(path, job->model, job->model_path);
    return job->dem || FAIL("-dem: %s", report_cause());
}

static bool find_heights(const char *dem, sampler *job)
{
    const kpi_info *info = kpi_model_info(job->model);
    if (!info->uses_elevation && dem)
        WARN("%s was fitted without elevation, so -dem has no effect", job->model_path);
    if (!info->uses_elevation || job->quantity == KPI_STDDEV)
        return true;
    if (dem)
        return use_dem(dem, job);
    return info->has_heights || job->points.heights ||
           FAIL("%s depends on elevation and holds no heights; add -elevfield or -dem",
                job->model_path);
}

static double time_of_row(const sampler *job, size_t row)
{
    return job->times ? job->times[row % job->rows_per_point] : job->points.times[row];
}

static bool evaluate(sampler *job, size_t row, double *value)
{
    const kpi_info *info = kpi_model_info(job->model);
    const size_t index = row / job->rows_per_point;
    const kpi_point point = {job->x[index], job->y[index], time_of_row(job, row),
                             job->points.heights ? job->points.heights[index] : NAN};
    const bool lacks_height = info->uses_elevation && job->quantity != KPI_STDDEV &&
                              isnan(point.height) && !info->has_heights && !job->dem;
    kpi_error error;
    *value = NAN;
    if (lacks_height ||
        kpi_model_sample(job->model, job->quantity, &point, value, &error) == KPI_OK)
        return true;
    vsi_model_report(job->model_path, &error);
    return false;
}

typedef struct {
    double time;
    size_t row;
} timed_row;

static int by_time(const void *a, const void *b)
{
    const timed_row *first = a, *second = b;
    if (first->time != second->time)
        return first->time < second->time ? -1 : 1;
    return first->row < second->row ? -1 : 1;
}

/* The model keeps one instant ready, so the rows of a batch are evaluated in order of time. */
static bool sample_batch(sampler *job, size_t first, size_t count, bool adds_time,
                         sample_table *table)
{
    timed_row *order = report_allocate(count, sizeof *order);
    double *values = report_allocate(count, sizeof *values);
    bool ok = order && values;
    for (size_t i = 0; ok && i < count; i++) {
        const double time = time_of_row(job, first + i);
        order[i] = (timed_row){isnan(time) ? INFINITY : time, first + i};
    }
    if (ok)
        qsort(order, count, sizeof *order, by_time);
    for (size_t i = 0; ok && i < count; i++)
        ok = evaluate(job, order[i].row, &values[order[i].row - first]);
    for (size_t i = 0; ok && i < count; i++) {
        job->empty_rows += isnan(values[i]) != 0;
        const double cells[] = {time_of_row(job, first + i), values[i]};
        ok = sample_table_add(table, (first + i) / job->rows_per_point, cells + !adds_time);
    }
    CPLFree(order);
    CPLFree(values);
    return ok;
}

static void give_account(const sampler *job, const char *path, size_t rows)
{
    const kpi_info *info = kpi_model_info(job->model);
    const char *reason = info->uses_elevation ? "outside the border or the time span, or no height"
                                              : "outside the border or the time span";
    report_notes(job->report, job->points.account);
    if (path)
        report_note(job->report, "Wrote %zu row%s to %s.", rows, rows == 1 ? "" : "s", path);
    if (rows > 0 && job->empty_rows == rows)
        WARN("no row has a value (%s); check the points' CRS and times against "
             "'gdal_kpi info'",
             reason);
    else if (job->empty_rows > 0)
        report_note(job->report, "%zu of them have no value: %s.", job->empty_rows, reason);
}

static bool write_table(sampler *job, sample_layout *layout)
{
    layout->points = &job->points;
    layout->crs = job->points_crs;
    layout->inputs = job->files;
    const bool adds_time = job->times && !kpi_model_info(job->model)->timeless;
    if (adds_time)
        layout->added[layout->added_count++] = (added_column){"time", true};
    layout->added[layout->added_count++] = (added_column){"value", false};
    const size_t rows = layout->row_count = job->points.count * job->rows_per_point;
    sample_table *table = sample_table_open(layout);
    bool ok = table != NULL;
    for (size_t first = 0; ok && first < rows; first += BATCH_ROWS)
        ok = report_progress(job->report, (double)first / (double)rows) &&
             sample_batch(job, first, KPI_LESSER(BATCH_ROWS, rows - first), adds_time, table);
    if (!sample_table_close(table, ok && report_progress(job->report, 1)))
        return false;
    give_account(job, layout->path, rows);
    return true;
}

static void free_sampler(sampler *job)
{
    kpi_model_close(job->model);
    dem_heights_close(job->dem);
    input_points_free(&job->points);
    OSRDestroySpatialReference(job->model_crs);
    OSRDestroySpatialReference(job->points_crs);
    CPLFree(job->x);
    CSLDestroy(job->files);
}

static bool run(const void *parsed, const invocation *call)
{
    const sample_options *options = parsed;
    const char *points_path = call->operands[1];
    sampler job = {.model_path = call->operands[0], .report = call->report};
    sample_layout layout = {
        .path = call->operands[2], .overwrite = call->overwrite, .result = call->result};
    const lent_source *lent = lent_find(call->lent, points_path);
    input_options input = options->input;
    input.lent = call->lent;
    layout.caller_has_places = lent && lent->table;
    job.files = CSLAddString(CSLAddString(NULL, job.model_path), points_path);
    if (options->dem)
        job.files = CSLAddString(job.files, options->dem);
    bool ok = parse_request(options, &job) &&
              (!layout.path || output_check(layout.path, call->overwrite, job.files)) &&
              choose_format(options->format, &layout) &&
              (job.model = vsi_model_open(job.model_path)) &&
              input_read_points(points_path, &input, &job.points);
    job.files = CSLInsertStrings(job.files, -1, job.points.files);
    ok = ok && (!layout.path || output_check(layout.path, call->overwrite, job.files)) &&
         choose_times(&job) && place_points(&job) && find_heights(options->dem, &job) &&
         write_table(&job, &layout);
    free_sampler(&job);
    return ok;
}

const command sample_command = {
    .name = "sample", .groups = groups, .options_size = sizeof(sample_options), .run = run};
