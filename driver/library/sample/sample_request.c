/* What `sample` asks of a model. The flags become open options, so the driver's rules hold. */
#include "library/sample/sample_request.h"

#include "common/output.h"
#include "common/report.h"
#include "common/vsi_model.h"
#include "time/isotime.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

/* One instant is not the view's: outside the model's times it gives empty rows, as points do. Nor
 * are the rasters, which may be lent. */
static bool open_view(const view_flags *flags, sample_request *request)
{
    const char *time = view_flag_of(flags, "TIME")->text;
    const bool has_bands =
        view_flag_of(flags, "TIME_STEP")->text || view_flag_of(flags, "AGGREGATE")->text;
    const bool is_instant = time && !strchr(time, '/') && !has_bands;
    request->chooses_times = time || has_bands;
    if (is_instant && !isotime_parse(time, &request->instant))
        return FAIL("-time needs an ISO 8601 time such as 2024-03-01T12:30Z, not '%s'", time);
    char **list = CSLSetNameValue(view_flags_as_options(flags), "TIME", is_instant ? NULL : time);
    /* Further threads would have handles of their own, without the rasters. */
    if (CSLFetchNameValue(list, "DEM") || CSLFetchNameValue(list, "COVARIATES"))
        list = CSLSetNameValue(list, "NUM_THREADS", "1");
    list = CSLSetNameValue(CSLSetNameValue(list, "DEM", NULL), "COVARIATES", NULL);
    request->view = view_flags_open(request->path, list, KPI_VIEW_POINTS);
    CSLDestroy(list);
    if (!request->view)
        return false;
    request->model = kpi_view_model(request->view);
    request->time_count = is_instant ? 1 : kpi_view_describe(request->view)->band_count;
    return true;
}

bool request_find_covariate(const sample_request *request, const char *name, size_t *index)
{
    for (*index = 0; *index < kpi_model_covariate_count(request->model); ++*index)
        if (EQUAL(kpi_model_covariate(request->model, *index)->name, name))
            return true;
    return false;
}

static bool attach_raster(sample_request *request, size_t index, const char *path,
                          const lent_source *lent, char ***files)
{
    const kpi_covariate_info *covariate = kpi_model_covariate(request->model, index);
    const lent_source *loan = lent_find(lent, path);
    if (loan && !loan->dataset)
        return FAIL("%s is no raster; lend a dataset for it", path);
    if (request->rasters[index])
        return FAIL("the covariate %s is given two rasters; leave one out", covariate->name);
    covariate_raster *raster = request->rasters[index] =
        covariate_raster_for_model(path, loan ? loan->dataset : NULL, request->model, covariate);
    if (!raster)
        return FAIL("%s: %s", request->path, report_cause());
    output_protect(files, raster->dataset);
    kpi_error error;
    return kpi_model_use_covariate(request->model, index, &raster->cells, &error) == KPI_OK ||
           FAIL("%s: %s", request->path, error.message);
}

bool request_open(const view_flags *flags, const char *path, const lent_source *lent,
                  sample_request *request, char ***files)
{
    const char *dem = view_flag_of(flags, "DEM")->text;
    *request = (sample_request){
        .path = path, .instant = NAN, .chooses_quantity = view_flag_of(flags, "QUANTITY")->text};
    if (!open_view(flags, request))
        return false;
    size_t index = 0;
    if (dem && !request_find_covariate(request, KPI_ELEVATION, &index))
        WARN("%s was fitted without elevation, so -dem has no effect", path);
    else if (dem && !attach_raster(request, index, dem, lent, files))
        return false;
    for (char **given = view_flag_of(flags, "COVARIATES")->items; given && *given; given++) {
        const char *equals = strchr(*given, '=');
        if (!equals)
            return FAIL("-covariate needs <name>=<raster>, not '%s'", *given);
        const excerpt name =
            excerpt_of(CPLSPrintf("%.*s", (int)fmin(100, (double)(equals - *given)), *given), 100);
        if (!request_find_covariate(request, name.text, &index))
            return FAIL("%s has no covariate '%s'; 'gdal_kpi info' lists those that it has", path,
                        name.text);
        if (!attach_raster(request, index, equals + 1, lent, files))
            return false;
    }
    return true;
}

void request_close(sample_request *request)
{
    kpi_view_close(request->view);
    for (size_t i = 0; i < KPI_MAX_COVARIATES; i++)
        covariate_raster_close(request->rasters[i]);
}

kpi_query request_query(const sample_request *request, size_t row)
{
    kpi_query query = kpi_view_query(request->view, row);
    if (!isnan(request->instant))
        query.time = request->instant;
    return query;
}

void request_add_time_columns(const sample_request *request, sample_layout *layout)
{
    const kpi_view_info *info = kpi_view_describe(request->view);
    if (info->has_time)
        layout->added[layout->added_count++] = (added_column){"time", true};
    if (info->ends)
        layout->added[layout->added_count++] = (added_column){"time_end", true};
}

int request_date_row(const sample_request *request, size_t row, double *cells)
{
    const kpi_view_info *info = kpi_view_describe(request->view);
    int count = 0;
    if (info->has_time)
        cells[count++] = isnan(request->instant) ? info->times[row] : request->instant;
    if (info->ends)
        cells[count++] = info->bounds[2 * row + 1];
    return count;
}

double request_cell(const sample_request *request, double value)
{
    return isnan(value) ? kpi_view_describe(request->view)->nodata : value;
}
