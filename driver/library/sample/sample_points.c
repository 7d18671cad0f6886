/* Evaluates a model at points, and makes the table of them. */
#include "library/sample/sample_points.h"

#include "base/order.h"
#include "common/crs.h"

#include <cpl_conv.h>
#include <math.h>

#define BATCH_ROWS (1 << 20)    /* 24 MB of work space */
#define PROGRESS_ROWS (1 << 12) /* a few milliseconds of work */
#define EVALUATION_SHARE 0.9    /* of a batch's part of the progress bar; the rest is writing */

typedef struct {
    const sample_request *request;
    const input_points *points;
    double *x, *y; /* in the model's CRS */
    /* For each of the model's covariates: the points' own values, or NULL. */
    const double *columns[KPI_MAX_COVARIATES];
    bool needs_columns; /* some raster is lacking, so a point without its own value gets none */
    size_t rows_per_point, rows, empty_rows;
    reporter *report;
} sampler;

static bool take_column(sampler *job, const char *name, const double *values)
{
    size_t index = 0;
    if (!request_find_covariate(job->request, name, &index))
        return FAIL("%s has no covariate '%s'; name the column as -covfield <covariate>=<column>, "
                    "or leave it out",
                    job->request->path, name);
    if (kpi_model_covariate(job->request->model, index)->varies &&
        (job->rows_per_point > 1 || request_query(job->request, 0).aggregate != KPI_INSTANT))
        return FAIL("the covariate %s varies in time, so its column serves one instant; give the "
                    "points times, or give -covariate %s=<raster>",
                    name, name);
    job->columns[index] = values;
    return true;
}

static bool lacks_raster(const sampler *job, size_t index)
{
    const kpi_covariate_info *covariate = kpi_model_covariate(job->request->model, index);
    return covariate->is_used && !covariate->has_raster;
}

static bool find_covariates(sampler *job)
{
    const sample_request *request = job->request;
    const input_points *points = job->points;
    size_t index = 0;
    if (request_find_covariate(request, KPI_ELEVATION, &index))
        job->columns[index] = points->heights;
    for (size_t i = 0; i < points->covariate_count; i++)
        if (!take_column(job, points->covariates[i].name, points->covariates[i].values))
            return false;
    const kpi_query query = request_query(request, 0);
    job->needs_columns = kpi_model_check_query(request->model, &query, NULL) != KPI_OK;
    for (size_t i = 0; job->needs_columns && i < kpi_model_covariate_count(request->model); i++) {
        const char *name = kpi_model_covariate(request->model, i)->name;
        if (!lacks_raster(job, i) || job->columns[i])
            continue;
        if (strcmp(name, KPI_ELEVATION) == 0)
            return FAIL("%s depends on elevation and holds no heights; add -elevfield or -dem",
                        request->path);
        return FAIL("%s depends on %s and holds no raster of it; add -covfield %s or -covariate "
                    "%s=<raster>",
                    request->path, name, name, name);
    }
    return true;
}

static bool place_points(sampler *job, OGRSpatialReferenceH from, OGRSpatialReferenceH to)
{
    const input_points *points = job->points;
    job->x = report_allocate(points->count, 2 * sizeof(double));
    if (!job->x)
        return false;
    job->y = job->x + points->count;
    for (size_t i = 0; i < points->count; i++) {
        job->x[i] = points->x[i];
        job->y[i] = points->y[i];
    }
    return crs_transform(from, to, points->count, job->x, job->y);
}

static bool evaluate(const sampler *job, size_t row, double *value)
{
    kpi_model *model = job->request->model;
    const size_t point = row / job->rows_per_point;
    double covariates[KPI_MAX_COVARIATES];
    *value = NAN;
    for (size_t i = 0; i < kpi_model_covariate_count(model); i++) {
        covariates[i] = job->columns[i] ? job->columns[i][point] : NAN;
        if (job->needs_columns && isnan(covariates[i]) && lacks_raster(job, i))
            return true;
    }
    kpi_query query = request_query(job->request, row % job->rows_per_point);
    query.covariates = covariates;
    if (job->points->times)
        query.time = job->points->times[point];
    kpi_error error;
    CPLErrorReset();
    if (kpi_model_query_point(model, &query, job->x[point], job->y[point], value, &error) == KPI_OK)
        return true;
    return FAIL("%s: %s", job->request->path,
                CPLGetLastErrorType() == CE_Failure ? report_cause() : error.message);
}

typedef struct {
    double time;
    size_t row;
} timed_row;

static int by_time(const void *a, const void *b)
{
    const timed_row *first = a, *second = b;
    const int order = kpi_by_number(a, b);
    return order ? order : first->row < second->row ? -1 : 1;
}

/* The model keeps one instant ready, so the rows of a batch are evaluated in order of time. */
static bool evaluate_batch(const sampler *job, size_t first, size_t count, double *values)
{
    timed_row *order = report_allocate(count, sizeof *order);
    if (!order)
        return false;
    for (size_t i = 0, row = first; i < count; i++, row++) {
        const double time =
            job->points->times ? job->points->times[row] : (double)(row % job->rows_per_point);
        order[i] = (timed_row){isnan(time) ? INFINITY : time, row};
    }
    qsort(order, count, sizeof *order, by_time);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = (i % PROGRESS_ROWS != 0 ||
              report_progress(job->report, ((double)first + EVALUATION_SHARE * (double)i) /
                                               (double)job->rows)) &&
             evaluate(job, order[i].row, &values[order[i].row - first]);
    CPLFree(order);
    return ok;
}

static bool sample_batch(sampler *job, size_t first, size_t count, sample_table *table)
{
    double *values = report_allocate(count, sizeof *values);
    bool ok = values && evaluate_batch(job, first, count, values);
    for (size_t i = 0, row = first; ok && i < count; i++, row++) {
        double cells[MAX_ADDED_COLUMNS];
        const int dates = job->points->times
                              ? 0
                              : request_date_row(job->request, row % job->rows_per_point, cells);
        cells[dates] = request_cell(job->request, values[i]);
        job->empty_rows += isnan(values[i]) != 0;
        ok = sample_table_add(table, row / job->rows_per_point, cells);
    }
    CPLFree(values);
    return ok;
}

static void log_counts(const sampler *job, const char *path)
{
    const kpi_model *model = job->request->model;
    const size_t covariates = kpi_model_covariate_count(model);
    const char *more = covariates == 0 ? ""
                       : covariates == 1 && kpi_model_info(model)->uses_elevation
                           ? ", or no height"
                           : ", or a covariate is lacking";
    if (path)
        report_note(job->report, "Wrote %zu row%s to %s.", job->rows, plural_s(job->rows), path);
    if (job->rows > 0 && job->empty_rows == job->rows)
        WARN("no row has a value (outside the border or the time span%s); check the points' CRS "
             "and times against 'gdal_kpi info'",
             more);
    else if (job->empty_rows > 0)
        report_note(job->report, "%zu of %s have no value: outside the border or the time span%s.",
                    job->empty_rows, path ? "them" : "the rows", more);
}

static bool make_table(sampler *job, sample_layout *layout)
{
    if (!job->points->times)
        request_add_time_columns(job->request, layout);
    layout->added[layout->added_count++] = (added_column){"value", false};
    layout->row_count = job->rows;
    sample_table *table = sample_table_open(layout);
    bool ok = table != NULL;
    for (size_t first = 0; ok && first < job->rows; first += BATCH_ROWS)
        ok = sample_batch(job, first, KPI_LESSER(BATCH_ROWS, job->rows - first), table);
    return sample_table_close(table, ok && report_progress(job->report, 1));
}

bool sample_points(const sample_request *request, OGRSpatialReferenceH model_crs,
                   sample_layout *layout, reporter *report)
{
    const input_points *points = layout->points;
    sampler job = {.request = request,
                   .points = points,
                   .rows_per_point = points->times ? 1 : request->time_count,
                   .report = report};
    job.rows = points->count * job.rows_per_point;
    const bool ok = find_covariates(&job) && place_points(&job, layout->crs, model_crs) &&
                    make_table(&job, layout);
    if (ok)
        log_counts(&job, layout->path);
    CPLFree(job.x);
    return ok;
}
