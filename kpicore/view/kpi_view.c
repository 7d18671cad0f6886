/* Puts a view together from a model and open options. */
#include "view/kpi_view.h"

#include "view/cf_axes.h"
#include "view/grid_choice.h"
#include "view/shared_read.h"
#include "view/variable_choice.h"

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

const char *kpi_view_option_list(void)
{
    return option_list_xml;
}

static kpi_status choose_type(option_list options, kpi_pixel_type *type, kpi_error *error)
{
    const char *name = option_value(options, "DATA_TYPE");
    *type = name && option_word_is(name, "Float64") ? KPI_FLOAT64 : KPI_FLOAT32;
    if (name && *type == KPI_FLOAT32 && !option_word_is(name, "Float32"))
        return REFUSE_VALUE(error, "DATA_TYPE", name,
                            "is not served. Choose Float32 or Float64, or convert with gdalwarp "
                            "-ot and -dstnodata.");
    return KPI_OK;
}

static size_t band_limit(kpi_view_use use)
{
    if (use != KPI_VIEW_BANDS)
        return KPI_MAX_STEPS;
    const char *setting = view_host_setting("GDAL_MAX_BAND_COUNT");
    const long long limit = setting ? strtoll(setting, NULL, 10) : GDAL_BAND_LIMIT;
    return limit < 0 || limit > KPI_MAX_STEPS ? KPI_MAX_STEPS : (size_t)limit;
}

static kpi_status refuse_lacking_raster(const kpi_model *model, kpi_error *error)
{
    for (size_t i = 0; i < kpi_model_covariate_count(model); i++) {
        const kpi_covariate_info *covariate = kpi_model_covariate(model, i);
        if (!covariate->is_used || covariate->has_raster)
            continue;
        if (strcmp(covariate->name, KPI_ELEVATION) == 0)
            return REFUSE(error, "the model depends on elevation but holds no heights. Open it "
                                 "with the option DEM=<raster>, or refit with -dem.");
        return REFUSE(error,
                      "the model depends on %s but holds no raster of it. Open it with the option "
                      "COVARIATES=%s=<raster>, or refit with -covariate.",
                      covariate->name, covariate->name);
    }
    return KPI_OK;
}

/* kpicore knows what can be served; where only a raster is missing, the remedy is an option. */
static kpi_status check_query(const kpi_view *view, kpi_view_use use, kpi_error *error)
{
    const kpi_model *model = view->handles.models[0];
    const double brought[KPI_MAX_COVARIATES] = {0};
    kpi_query query = view->variable.query;
    query.covariates = brought;
    KPI_TRY(kpi_model_check_query(model, &query, error));
    if (use == KPI_VIEW_POINTS)
        return KPI_OK;
    const kpi_status status = kpi_model_check_query(model, &view->variable.query, error);
    if (status != KPI_OK)
        KPI_TRY(refuse_lacking_raster(model, error));
    return status;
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
    cf_axes_time(info->times, info->ends, info->band_count, &info->time_origin, &info->time_unit,
                 &view->time_attributes);
    cf_axes_plane(model, &view->x_attributes, &view->y_attributes);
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
    const bool ran_out = view->variable.attributes.ran_out || view->time_attributes.ran_out ||
                         view->x_attributes.ran_out || view->y_attributes.ran_out ||
                         view->warnings.ran_out;
    return ran_out ? KPI_NO_MEMORY(error) : KPI_OK;
}

static kpi_status follow_options(kpi_view *view, option_list options, kpi_view_use use,
                                 kpi_error *error)
{
    kpi_model *model = kpi_view_model(view);
    option_warn_of_unknown(options, &view->warnings);
    KPI_TRY(grid_choice_make(&kpi_model_info(model)->grid, options, &view->info.grid, error));
    KPI_TRY(choose_type(options, &view->info.type, error));
    KPI_TRY(option_read_flag(options, "BAND_LABELS", &view->info.labels_bands, error));
    KPI_TRY(shared_read_choose_threads(options, &view->threads, error));
    KPI_TRY(variable_choose(model, options, &view->variable, error));
    KPI_TRY(band_times_choose(model, options, view->variable.query.aggregate, band_limit(use),
                              &view->bands, &view->warnings, error));
    KPI_TRY(model_handles_use_rasters(&view->handles, options, &view->warnings, error));
    KPI_TRY(check_query(view, use, error));
    return describe(view, error);
}

kpi_status kpi_view_open(const char *path, const char *const *options, kpi_view_use use,
                         kpi_view **view, kpi_error *error)
{
    *view = KPI_NEW(kpi_view, 1);
    if (!*view)
        return KPI_NO_MEMORY(error);
    kpi_status status = model_handles_open(&(*view)->handles, path, error);
    if (status == KPI_OK)
        status = follow_options(*view, options, use, error);
    if (status != KPI_OK) {
        kpi_view_close(*view);
        *view = NULL;
    }
    return status;
}

void kpi_view_close(kpi_view *view)
{
    if (!view)
        return;
    model_handles_close(&view->handles);
    band_times_free(&view->bands);
    text_list_free(&view->variable.attributes);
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
            return REFUSE(error, "there is no band %.0f among %.0f, counted from 0",
                          (double)bands[i], (double)view->bands.count);
    if (window->rows < 1 || !buffer->pixels)
        return REFUSE(error, "a read needs at least one row, and a buffer");
    const shared_read read = {view->variable.query, &view->bands, bands, count, *window, *buffer,
                              band_stride};
    const kpi_status status = shared_read_run(&read, &view->handles, view->threads, error);
    const char *cause = status == KPI_OK ? NULL : view_host_take_cause(view->handles.host);
    if (cause && error) {
        const kpi_error bare = *error;
        kpi_describe(error, status, "%s (%s)", bare.message, cause);
    }
    return status;
}
