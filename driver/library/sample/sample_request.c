/* What `sample` asks of a model. The flags become open options, so the driver's rules hold. */
#include "library/sample/sample_request.h"

#include "common/output.h"
#include "common/report.h"
#include "common/vsi_model.h"
#include "library/base/flag_spelling.h"
#include "time/isotime.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define AT(member) offsetof(request_options, member)

const flag request_flags[] = {
    {"quantity", FLAG_TEXT, AT(quantity), "<name>",
     "value (the default), rate (per hour), gradient_x, gradient_y (per km) or stddev"},
    {"smooth", FLAG_SWITCH, AT(smooth), NULL, "the surface without the stations' own noise"},
    {"time", FLAG_TEXT, AT(time), "<instant>|<start/end>",
     "for places without a time, this one or this span instead of every step"},
    {"tstep", FLAG_TEXT, AT(step), "<duration>", "a row every so long, such as PT10M or P1M"},
    {"aggregate", FLAG_TEXT, AT(aggregate), "mean|sum|min|max",
     "summarise the steps of each -tstep, or else of the whole span"},
    {"dem", FLAG_TEXT, AT(dem), "<raster>",
     "heights for points that -elevfield gives none, instead of the embedded ones"},
    {"covariate", FLAG_LIST, AT(covariates), "<name>=<raster>",
     "likewise for a covariate, and points that -covfield gives none; repeatable"},
    {0}};

/* One instant is not the view's: outside the model's times it gives empty rows, as points do. */
static bool open_view(const request_options *options, sample_request *request)
{
    const bool is_instant =
        options->time && !strchr(options->time, '/') && !options->step && !options->aggregate;
    if (is_instant && !isotime_parse(options->time, &request->instant))
        return FAIL("-time needs an ISO 8601 time such as 2024-03-01T12:30Z, not '%s'",
                    options->time);
    char **list = CSLSetNameValue(NULL, "TIME", is_instant ? NULL : options->time);
    list = CSLSetNameValue(list, "TIME_STEP", options->step);
    list = CSLSetNameValue(list, "AGGREGATE", options->aggregate);
    list = CSLSetNameValue(list, "QUANTITY", options->quantity);
    list = CSLSetNameValue(list, "EXACT", options->smooth ? "NO" : NULL);
    /* Further threads would have handles of their own, without the rasters. */
    list = CSLSetNameValue(list, "NUM_THREADS", options->dem || options->covariates ? "1" : NULL);
    kpi_error error;
    const kpi_status status = kpi_view_open(request->path, (const char *const *)list,
                                            KPI_VIEW_POINTS, &request->view, &error);
    CSLDestroy(list);
    if (status != KPI_OK)
        return FAIL("%s: %s", request->path, spell_as_flags(error.message).text);
    const kpi_view_info *info = kpi_view_describe(request->view);
    for (const char *const *warning = info->warnings; *warning; warning++)
        WARN("%s", spell_as_flags(*warning).text);
    request->model = kpi_view_model(request->view);
    request->time_count = is_instant ? 1 : info->band_count;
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

bool request_open(const request_options *options, const char *path, const lent_source *lent,
                  sample_request *request, char ***files)
{
    *request =
        (sample_request){.path = path,
                         .instant = NAN,
                         .chooses_times = options->time || options->step || options->aggregate};
    if (!open_view(options, request))
        return false;
    size_t index = 0;
    if (options->dem && !request_find_covariate(request, KPI_ELEVATION, &index))
        WARN("%s was fitted without elevation, so -dem has no effect", path);
    else if (options->dem && !attach_raster(request, index, options->dem, lent, files))
        return false;
    for (char **given = options->covariates; given && *given; given++) {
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
        cells[count++] = info->ends[row];
    return count;
}
