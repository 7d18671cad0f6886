/* Hands polygons to the model in batches, and writes a row for each polygon and time. */
#include "library/sample/sample_polygons.h"

#include "base/order.h"
#include "common/crs.h"
#include "library/sample/ground_areas.h"
#include "library/sample/polygon_route.h"
#include "library/setup/polygons.h"
#include "model/kinds.h"
#include "model/outline.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

/* Each batch reads the model once. */
#define BATCH_ROWS (1 << 22) /* 64 MB of means */
#define BATCH_POLYGONS 2048
#define EVALUATION_SHARE 0.7 /* of a batch's part of the progress bar; the rest is writing */
#define NEARLY_ALL 0.99      /* outlines from two sources differ by about this much */

typedef struct {
    const sample_request *request;
    const input_points *places;
    reporter *report;
    polygon_route route;
    OGREnvelope region;
    area_map *areas; /* NULL unless the model is projected */
    size_t rows_per_polygon;
    kpi_query *queries;
    const kpi_query **query_list;
    size_t empty_rows, partial_rows;

    size_t first, count; /* of the batch's polygons */
    kpi_border *zones;
    double *shares; /* of each polygon that its zone holds */
    kpi_zonal_mean *means;
} averager;

static bool fail_in_model(const averager *job, const kpi_error *error)
{
    return error->status != KPI_ERR_CANCELLED &&
           FAIL("%s: %s", job->request->path,
                error->status == KPI_ERR_IO && CPLGetLastErrorType() == CE_Failure
                    ? report_cause()
                    : error->message);
}

static bool check_request(const averager *job)
{
    kpi_model *model = job->request->model;
    if (job->places->heights || job->places->covariate_count > 0)
        return FAIL("a covariate varies across a polygon, so no column can give it; leave out "
                    "-elevfield and -covfield, and give -dem or -covariate if the model needs it");
    for (size_t i = 0; i < kpi_model_covariate_count(model); i++) {
        const kpi_covariate_info *covariate = kpi_model_covariate(model, i);
        if (covariate->is_used && !covariate->has_raster)
            return FAIL("%s depends on %s and holds no raster of it, which polygons need; add %s",
                        job->request->path, covariate->name,
                        EQUAL(covariate->name, KPI_ELEVATION)
                            ? "-dem"
                            : CPLSPrintf("-covariate %s=<raster>", covariate->name));
    }
    const kpi_zonal_query trial = {
        .size = sizeof trial, .query_count = 1, .queries = job->query_list};
    kpi_error error;
    return kpi_model_query_zones(model, &trial, NULL, &error) == KPI_OK ||
           fail_in_model(job, &error);
}

/* The view says the same of a mean over time. */
static void warn_of_medians(const sample_request *request)
{
    const kpi_query *query = kpi_view_describe(request->view)->query;
    if (kpi_model_traits(request->model)->errs_by_ratio && !request->chooses_quantity &&
        query->member == 0 && query->quantile == 0 && query->aggregate == KPI_INSTANT)
        WARN("the values of this model are medians, so a polygon's mean of them comes out too low. "
             "Add -quantity mean for the one to expect, or -quantity value to keep this one.");
}

static bool list_queries(averager *job)
{
    warn_of_medians(job->request);
    job->queries = report_allocate(job->rows_per_polygon, sizeof *job->queries);
    job->query_list = report_allocate(job->rows_per_polygon, sizeof(const kpi_query *));
    if (!job->queries || !job->query_list)
        return false;
    for (size_t row = 0; row < job->rows_per_polygon; row++) {
        job->queries[row] = request_query(job->request, row);
        job->query_list[row] = &job->queries[row];
    }
    return true;
}

static bool find_region(averager *job)
{
    kpi_border border;
    kpi_error error;
    if (kpi_model_border(job->request->model, &border, &error) != KPI_OK)
        return fail_in_model(job, &error);
    const kpi_box box = kpi_border_box(&border);
    job->region =
        (OGREnvelope){.MinX = box.x_min, .MaxX = box.x_max, .MinY = box.y_min, .MaxY = box.y_max};
    return true;
}

static bool make_zone(averager *job, size_t i)
{
    OGRGeometryH set =
        route_carry(&job->route, job->places->polygons[job->first + i], &job->shares[i]);
    if (!set)
        return FAIL("polygon %zu has coordinates that have no place in its CRS, '%s', or in the "
                    "model's; give its true CRS with -a_srs",
                    job->first + i + 1, crs_name(job->route.from));
    const bool ok = polygons_to_border(set, &job->zones[i]);
    OGR_G_DestroyGeometry(set);
    return ok;
}

/* The map spans the border, and all zones that reach into it. */
static bool map_areas(const averager *job, OGRSpatialReferenceH model_crs)
{
    OGREnvelope all = job->region;
    for (const kpi_border *zone = job->zones; zone < job->zones + job->count; zone++) {
        const kpi_box box = zone->ring_count > 0 ? kpi_border_box(zone) : (kpi_box){.x_min = NAN};
        if (box.x_min < job->region.MaxX && box.x_max > job->region.MinX &&
            box.y_min < job->region.MaxY && box.y_max > job->region.MinY)
            all = (OGREnvelope){.MinX = fmin(all.MinX, box.x_min),
                                .MaxX = fmax(all.MaxX, box.x_max),
                                .MinY = fmin(all.MinY, box.y_min),
                                .MaxY = fmax(all.MaxY, box.y_max)};
    }
    return area_map_fill(job->areas, model_crs, &all);
}

static bool report_share_of_batch(const averager *job, double done)
{
    return report_progress(job->report, ((double)job->first + done * (double)job->count) /
                                            (double)job->places->count);
}

static bool on_progress(void *job, double done)
{
    return report_share_of_batch(job, EVALUATION_SHARE * done);
}

/* A polygon with a time of its own has a query of its own. */
static bool evaluate(averager *job)
{
    const double *times = job->places->times;
    kpi_zonal_query query = {.size = sizeof query,
                             .zone_count = times ? 1 : job->count,
                             .query_count = job->rows_per_polygon,
                             .queries = job->query_list,
                             .areas = job->areas ? &job->areas->raster : NULL,
                             .progress = times ? NULL : on_progress,
                             .context = job};
    kpi_error error;
    CPLErrorReset();
    for (size_t i = 0; i < job->count; i += query.zone_count) {
        query.zones = job->zones + i;
        if (times)
            job->queries[0].time = times[job->first + i];
        if (kpi_model_query_zones(job->request->model, &query, job->means + i, &error) != KPI_OK)
            return fail_in_model(job, &error);
    }
    return true;
}

static bool write_rows(averager *job, size_t i, sample_table *table)
{
    for (size_t row = 0; row < job->rows_per_polygon; row++) {
        const kpi_zonal_mean *mean = &job->means[i * job->rows_per_polygon + row];
        double cells[MAX_ADDED_COLUMNS];
        const int dates = job->places->times ? 0 : request_date_row(job->request, row, cells);
        cells[dates] = request_cell(job->request, mean->value);
        cells[dates + 1] = mean->coverage * job->shares[i];
        job->empty_rows += isnan(mean->value) != 0;
        job->partial_rows += !isnan(mean->value) && cells[dates + 1] < NEARLY_ALL;
        if (!sample_table_add(table, job->first + i, cells))
            return false;
    }
    return report_share_of_batch(job, EVALUATION_SHARE + (1 - EVALUATION_SHARE) * (double)(i + 1) /
                                                             (double)job->count);
}

static bool sample_batch(averager *job, OGRSpatialReferenceH model_crs, sample_table *table)
{
    job->zones = report_allocate(job->count, sizeof *job->zones);
    job->shares = report_allocate(job->count, sizeof *job->shares);
    job->means = report_allocate(job->count * job->rows_per_polygon, sizeof *job->means);
    bool ok = job->zones && job->shares && job->means;
    for (size_t i = 0; ok && i < job->count; i++)
        ok = report_share_of_batch(job, 0) && make_zone(job, i);
    ok = ok && (!job->areas || map_areas(job, model_crs)) && evaluate(job);
    for (size_t i = 0; ok && i < job->count; i++)
        ok = write_rows(job, i, table);
    for (size_t i = 0; job->zones && i < job->count; i++)
        polygons_free_border(&job->zones[i]);
    CPLFree(job->zones);
    CPLFree(job->shares);
    CPLFree(job->means);
    return ok;
}

static bool make_table(averager *job, OGRSpatialReferenceH model_crs, sample_layout *layout)
{
    const size_t most = KPI_LESSER(BATCH_POLYGONS, 1 + BATCH_ROWS / job->rows_per_polygon);
    if (!job->places->times)
        request_add_time_columns(job->request, layout);
    layout->added[layout->added_count++] = (added_column){"value", false};
    layout->added[layout->added_count++] = (added_column){"coverage", false};
    layout->row_count = job->places->count * job->rows_per_polygon;
    sample_table *table = sample_table_open(layout);
    bool ok = table != NULL;
    for (; ok && job->first < job->places->count; job->first += job->count) {
        job->count = KPI_LESSER(most, job->places->count - job->first);
        ok = sample_batch(job, model_crs, table);
    }
    return sample_table_close(table, ok);
}

static void log_counts(const averager *job, const sample_layout *layout)
{
    const size_t rows = layout->row_count, mended = job->route.mended;
    if (mended > 0)
        report_note(job->report, "Mended %zu invalid polygon%s.", mended, plural_s(mended));
    if (job->route.unwrapped > 0)
        WARN("%zu polygon%s had an edge over more than 270 degrees of longitude, which is taken "
             "the short way, across 180 degrees; if the long way is meant, add a vertex halfway "
             "along it",
             job->route.unwrapped, plural_s(job->route.unwrapped));
    if (layout->path)
        report_note(job->report, "Wrote %zu row%s to %s.", rows, plural_s(rows), layout->path);
    if (rows > 0 && job->empty_rows == rows)
        WARN("no row has a value; check the polygons' CRS and the times against 'gdal_kpi info'");
    else if (job->empty_rows > 0)
        report_note(job->report,
                    "Rows without a value, as the model covers none of the polygon "
                    "at that time: %zu.",
                    job->empty_rows);
    if (job->partial_rows > 0)
        report_note(job->report,
                    "Rows whose value is the mean of only a part of the polygon, "
                    "which `coverage` gives: %zu.",
                    job->partial_rows);
}

bool sample_polygons(const sample_request *request, OGRSpatialReferenceH model_crs,
                     sample_layout *layout, reporter *report)
{
    area_map areas;
    averager job = {.request = request,
                    .places = layout->points,
                    .report = report,
                    .areas = OSRIsProjected(model_crs) ? &areas : NULL,
                    .rows_per_polygon = layout->points->times ? 1 : request->time_count};
    const bool ok = list_queries(&job) && check_request(&job) && find_region(&job) &&
                    route_open(&job.route, layout->crs, model_crs, &job.region) &&
                    make_table(&job, model_crs, layout);
    if (ok)
        log_counts(&job, layout);
    route_close(&job.route);
    CPLFree(job.queries);
    CPLFree((void *)job.query_list);
    return ok;
}
