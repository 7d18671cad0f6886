/* Puts a view together from a model and open options. */
#include "view/kpi_view.h"

#include "base/scan.h"
#include "model/aggregate.h"
#include "time/isotime.h"
#include "view/grid_choice.h"
#include "view/missing_steps.h"
#include "view/shared_read.h"
#include "view/variable_choice.h"

#include <float.h>
#include <string.h>

#define GDAL_BAND_LIMIT 65536 /* the default of GDAL_MAX_BAND_COUNT */

struct kpi_view {
    kpi_view_info info;
    model_handles handles;
    view_variable variable;
    band_times bands;
    int threads;
    text_list time_attributes, x_attributes, y_attributes, warnings;
};

static kpi_status choose_pixels(const view_request *asked, kpi_view_info *info)
{
    const char *type = option_value(asked->options, "DATA_TYPE"),
               *nodata = option_value(asked->options, "NODATA");
    info->type = type && option_word_is(type, "Float64") ? KPI_FLOAT64 : KPI_FLOAT32;
    if (type && info->type == KPI_FLOAT32 && !option_word_is(type, "Float32"))
        return REFUSE_VALUE(asked, "DATA_TYPE",
                            "is not served. Choose Float32 or Float64, or convert with "
                            "gdal_translate -ot and {NODATA}.");
    info->nodata = NAN;
    if (!nodata || option_word_is(nodata, "nan"))
        return KPI_OK;
    /* The largest float is usually written with too few digits, which lie just beyond it. */
    if (option_read_numbers(nodata, &info->nodata, 1) != 1 ||
        (info->type == KPI_FLOAT32 && fabs(info->nodata) > FLT_MAX * (1 + 1e-5)))
        return REFUSE_VALUE(asked, "NODATA",
                            "is no number that a pixel can hold. Give one such as -9999.");
    if (info->type == KPI_FLOAT32 && !asked->by_flags)
        info->nodata = (float)fmax(fmin(info->nodata, FLT_MAX), -FLT_MAX);
    return KPI_OK;
}

static void warn_of_nodata(const kpi_view *view, const view_request *asked)
{
    const kpi_info *model = kpi_model_info(view->handles.models[0]);
    const double nodata = view->info.nodata;
    if (nodata >= model->lowest_reading && nodata <= model->highest_reading &&
        kpi_query_is_bounded(&view->variable.query))
        view_warn(asked,
                  "{NODATA}=%g lies among the readings, so a true value of %g counts as none. "
                  "Choose a number beyond them.",
                  nodata, nodata);
}

static size_t band_limit(kpi_view_use use)
{
    if (use != KPI_VIEW_BANDS)
        return KPI_MAX_STEPS;
    const char *setting = view_host_setting("GDAL_MAX_BAND_COUNT");
    const long long limit = setting ? strtoll(setting, NULL, 10) : GDAL_BAND_LIMIT;
    return limit < 0 || limit > KPI_MAX_STEPS ? KPI_MAX_STEPS : (size_t)limit;
}

static kpi_status refuse_lacking_raster(const kpi_model *model, const view_request *asked)
{
    for (size_t i = 0; i < kpi_model_covariate_count(model); i++) {
        const kpi_covariate_info *covariate = kpi_model_covariate(model, i);
        if (!covariate->is_used || covariate->has_raster)
            continue;
        if (strcmp(covariate->name, KPI_ELEVATION) == 0)
            return REFUSE(asked, "the model depends on elevation but holds no heights. Give "
                                 "{DEM}=<raster>, or refit with -dem.");
        return REFUSE(asked,
                      "the model depends on %s but holds no raster of it. Give "
                      "{COVARIATES}=%s=<raster>, or refit with -covariate.",
                      covariate->name, covariate->name);
    }
    return KPI_OK;
}

/* kpicore knows what can be served; where only a raster is missing, the remedy is an option. */
static kpi_status check_query(const kpi_view *view, kpi_view_use use, const view_request *asked)
{
    const kpi_model *model = view->handles.models[0];
    const double brought[KPI_MAX_COVARIATES] = {0};
    kpi_query query = view->variable.query;
    query.covariates = brought;
    KPI_TRY(kpi_model_check_query(model, &query, asked->error));
    if (use == KPI_VIEW_POINTS)
        return KPI_OK;
    const kpi_status status = kpi_model_check_query(model, &view->variable.query, asked->error);
    if (status != KPI_OK)
        KPI_TRY(refuse_lacking_raster(model, asked));
    return status;
}

static bool are_whole(const double *times, size_t count, double origin, double unit)
{
    for (size_t i = 0; times && i < count; i++)
        if (fmod(times[i] - origin, unit) != 0)
            return false;
    return true;
}

/* Whole numbers decode exactly in every client, so take the longest unit that gives them. None is
 * shorter than a second, since QGIS takes "milliseconds" for hours. */
static void describe_time(const double *times, const double *ends, size_t count, double *origin,
                          double *unit, text_list *attributes)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"days", 86400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}};
    size_t chosen = 0;
    *origin = floor(times[0]);
    while (units[chosen].seconds > 1 && !(are_whole(times, count, *origin, units[chosen].seconds) &&
                                          are_whole(ends, count, *origin, units[chosen].seconds)))
        chosen++;
    *unit = units[chosen].seconds;
    char text[ISOTIME_SIZE];
    isotime_format(*origin, text);
    text_list_add(attributes, "units=%s since %.10s %.8s", units[chosen].name, text,
                  text + sizeof "YYYY-MM-DD");
    text_list_add(attributes, "standard_name=time");
    text_list_add(attributes, "axis=T");
    text_list_add(attributes, "calendar=proleptic_gregorian");
}

/* Of a projected CRS's axes, or 0. It follows them in WKT 2, and is the last unit in WKT 1. To
 * parse the whole CRS would take longer than all the rest of opening. */
static double metres_per_unit(const char *wkt)
{
    const char *axes = strstr(wkt, "CS[Cartesian");
    const char *unit = strstr(axes ? axes : wkt, "UNIT[");
    while (!axes && unit && strstr(unit + 1, "UNIT["))
        unit = strstr(unit + 1, "UNIT[");
    const char *number = unit ? strstr(unit, "\",") : NULL;
    return number ? kpi_scan_number(number + 2, &number) : 0;
}

static void describe_axis(text_list *axis, char letter, const char *in_degrees, const char *toward,
                          const kpi_info *model)
{
    const double metres = model->x_period == 0 ? metres_per_unit(model->crs) : 0;
    if (model->x_period == 360) {
        text_list_add(axis, "standard_name=%s", in_degrees);
        text_list_add(axis, "units=degrees_%s", toward);
    } else {
        text_list_add(axis, "standard_name=projection_%c_coordinate", to_lower(letter));
    }
    if (metres == 1)
        text_list_add(axis, "units=m");
    else if (metres > 0)
        text_list_add(axis, "units=%.15g m", metres);
    text_list_add(axis, "axis=%c", letter);
}

static kpi_status describe(kpi_view *view, kpi_error *error)
{
    const kpi_info *model = kpi_model_info(kpi_view_model(view));
    kpi_view_info *info = &view->info;
    info->crs = model->crs;
    info->has_time = !model->timeless;
    info->band_count = view->bands.count;
    info->times = view->bands.times;
    info->ends = view->bands.ends;
    info->bounds = view->bands.bounds;
    info->is_cycle = view->bands.cycle != NO_CYCLE;
    info->global_attributes = text_list_items(&view->variable.global_attributes);
    describe_time(info->times, info->ends, info->band_count, &info->time_origin, &info->time_unit,
                  &view->time_attributes);
    describe_axis(&view->x_attributes, 'X', "longitude", "east", model);
    describe_axis(&view->y_attributes, 'Y', "latitude", "north", model);
    info->query = &view->variable.query;
    info->name = view->variable.name;
    info->attributes = text_list_items(&view->variable.attributes);
    info->time_attributes = text_list_items(&view->time_attributes);
    info->x_attributes = text_list_items(&view->x_attributes);
    info->y_attributes = text_list_items(&view->y_attributes);
    info->warnings = text_list_items(&view->warnings);
    info->long_name = option_value(info->attributes, "long_name");
    const char *units = option_value(info->attributes, "units");
    info->units = units ? units : "";
    const bool ran_out = view->variable.attributes.ran_out ||
                         view->variable.global_attributes.ran_out ||
                         view->time_attributes.ran_out || view->x_attributes.ran_out ||
                         view->y_attributes.ran_out || view->warnings.ran_out;
    return ran_out ? KPI_NO_MEMORY(error) : KPI_OK;
}

static kpi_status follow_options(kpi_view *view, const view_request *asked, kpi_view_use use)
{
    kpi_model *model = kpi_view_model(view);
    option_warn_of_unknown(asked);
    KPI_TRY(grid_choice_make(&kpi_model_info(model)->grid, &view->info.grid, asked));
    KPI_TRY(choose_pixels(asked, &view->info));
    KPI_TRY(option_read_flag(asked, "BAND_LABELS", &view->info.labels_bands));
    KPI_TRY(shared_read_choose_threads(asked, &view->threads));
    KPI_TRY(variable_read_query(model, asked, &view->variable.query));
    KPI_TRY(band_times_choose(model, asked, &view->variable.query, band_limit(use), &view->bands));
    if (view->bands.ends)
        missing_steps_warn(model, &view->variable.query, &view->bands, asked);
    variable_describe(model, view->bands.cycle, &view->variable);
    warn_of_nodata(view, asked);
    KPI_TRY(model_handles_use_rasters(&view->handles, asked));
    KPI_TRY(check_query(view, use, asked));
    return describe(view, asked->error);
}

static kpi_status open_view(const char *path, view_request asked, kpi_view_use use, kpi_view **view)
{
    *view = KPI_NEW(kpi_view, 1);
    if (!*view)
        return KPI_NO_MEMORY(asked.error);
    asked.warnings = &(*view)->warnings;
    kpi_status status = model_handles_open(&(*view)->handles, path, asked.error);
    if (status == KPI_OK)
        status = follow_options(*view, &asked, use);
    if (status != KPI_OK) {
        kpi_view_close(*view);
        *view = NULL;
    }
    return status;
}

kpi_status kpi_view_open(const char *path, const char *const *options, kpi_view_use use,
                         kpi_view **view, kpi_error *error)
{
    return open_view(path, (view_request){.options = options, .error = error}, use, view);
}

kpi_status kpi_view_open_by_flags(const char *path, const char *const *options, kpi_view_use use,
                                  kpi_view **view, kpi_error *error)
{
    return open_view(path, (view_request){.options = options, .by_flags = true, .error = error},
                     use, view);
}

void kpi_view_close(kpi_view *view)
{
    if (!view)
        return;
    model_handles_close(&view->handles);
    band_times_free(&view->bands);
    text_list_free(&view->variable.attributes);
    text_list_free(&view->variable.global_attributes);
    text_list_free(&view->time_attributes);
    text_list_free(&view->x_attributes);
    text_list_free(&view->y_attributes);
    text_list_free(&view->warnings);
    free(view);
}

const kpi_view_info *kpi_view_describe(const kpi_view *view)
{
    return &view->info;
}

kpi_model *kpi_view_model(kpi_view *view)
{
    return view->handles.models[0];
}

kpi_query kpi_view_query(const kpi_view *view, size_t band)
{
    kpi_query query = view->variable.query;
    band_times_ask(&view->bands, band, &query);
    return query;
}

kpi_status kpi_view_read(kpi_view *view, const size_t *bands, size_t count,
                         const kpi_window *window, const kpi_buffer *buffer, ptrdiff_t band_stride,
                         kpi_error *error)
{
    for (size_t i = 0; i < count; i++)
        if (bands[i] >= view->bands.count)
            return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                            "there is no band %.0f among %.0f, counted from 0", (double)bands[i],
                            (double)view->bands.count);
    if (window->rows < 1 || !buffer->pixels)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "a read needs at least one row, and a buffer");
    const shared_read read = {
        view->variable.query, &view->bands,     bands, count, *window, *buffer,
        band_stride,          view->info.nodata};
    const kpi_status status = shared_read_run(&read, &view->handles, view->threads, error);
    const char *cause = status == KPI_OK ? NULL : view_host_take_cause(view->handles.host);
    if (cause && error) {
        const kpi_error bare = *error;
        kpi_describe(error, status, "%s (%s)", bare.message, cause);
    }
    return status;
}

void kpi_view_cancel(kpi_view *view)
{
    view->handles.is_cancelled = true;
}
