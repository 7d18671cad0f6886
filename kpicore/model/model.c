/* Opens a model and tells what it holds. */
#include "model/model.h"

#include "base/status.h"

#include <string.h>

static kpi_status load_times(kpi_model *model, kpi_error *error)
{
    kpi_status status = KPI_OK;
    const double *times = model->times =
        kpi_file_load(&model->file, KPI_SECTION_TIMES, &status, error);
    KPI_TRY(status);
    for (size_t i = 0; i < kpi_section_items(&model->file.header, KPI_SECTION_TIMES); i++) {
        if (!(times[i] >= KPI_MIN_TIME && times[i] < KPI_MAX_TIME + 1) ||
            (i > 0 && times[i] <= times[i - 1]))
            return KPI_DAMAGED(error, "its times are out of order");
    }
    return KPI_OK;
}

static kpi_status load_periods(kpi_model *model, kpi_error *error)
{
    const size_t count = kpi_section_items(&model->file.header, KPI_SECTION_STARTS);
    kpi_status status = KPI_OK;
    if (count == 0)
        return KPI_OK;
    model->starts = kpi_file_load(&model->file, KPI_SECTION_STARTS, &status, error);
    model->ends = kpi_file_load(&model->file, KPI_SECTION_ENDS, &status, error);
    KPI_TRY(status);
    if (!kpi_periods_are_valid(model->times, model->starts, model->ends, count))
        return KPI_DAMAGED(error, "its periods do not match its times");
    return KPI_OK;
}

static kpi_status load_metadata(kpi_model *model, kpi_error *error)
{
    kpi_status status = KPI_OK;
    const char *text = model->metadata_text =
        kpi_file_load(&model->file, KPI_SECTION_METADATA, &status, error);
    KPI_TRY(status);
    const char *end = text + model->file.header.sizes[KPI_SECTION_METADATA];
    size_t count = 0;
    for (const char *item = text; item < end && *item; item += strlen(item) + 1, count++) {
        if (*item == '=' || !strchr(item, '='))
            return KPI_DAMAGED(error, "its metadata is malformed");
    }
    model->metadata = KPI_NEW(const char *, count + 1);
    if (!model->metadata)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++, text += strlen(text) + 1)
        model->metadata[i] = text;
    return kpi_model_metadata_item(model, "CRS") ? KPI_OK : KPI_DAMAGED(error, "it has no CRS");
}

static bool read_embedded(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                          float *cells)
{
    const kpi_open_layer *layer = context;
    kpi_model *model = layer->model;
    const kpi_grid *grid = &layer->raster.grid;
    const uint64_t line = (uint64_t)step * (uint64_t)grid->rows + (uint64_t)row;
    return kpi_file_read_cells(&model->file, (size_t)(layer - model->layers),
                               line * (uint64_t)grid->columns + (uint64_t)column, (size_t)count,
                               cells, &model->layer_error) == KPI_OK;
}

static kpi_status open_layers(kpi_model *model, kpi_error *error)
{
    const kpi_file *file = &model->file;
    model->layers = KPI_NEW(kpi_open_layer, file->layer_count);
    if (!model->layers)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < file->layer_count; i++) {
        const kpi_layer *stored = &file->layers[i];
        const bool embedded = stored->flags & KPI_LAYER_EMBEDDED;
        model->layers[i] = (kpi_open_layer){
            .model = model,
            .info = {stored->name, stored->flags & KPI_LAYER_VARIES, false, embedded, stored->grid},
            .raster = {&model->layers[i], stored->grid, embedded ? read_embedded : NULL}};
        model->covariate_count += !(stored->flags & KPI_LAYER_SLOPE_MAP);
        if (strcmp(stored->name, KPI_ELEVATION) == 0) {
            model->info.uses_elevation = true;
            model->info.has_heights = embedded;
        }
    }
    for (size_t k = 0; k < file->term_count; k++) {
        if (file->terms[k].layer >= 0)
            model->layers[file->terms[k].layer].info.is_used = true;
    }
    return KPI_OK;
}

/* Version 1 tells the nugget only in its metadata. */
static double nugget_in(const char *variogram)
{
    const char *key = ":nugget=", *found = variogram ? strstr(variogram, key) : NULL, *end;
    return found ? kpi_scan_number(found + strlen(key), &end) : 0;
}

static kpi_status read_header(kpi_model *model, kpi_error *error)
{
    KPI_TRY(kpi_file_open(&model->file, kpi_field_count, error));
    KPI_TRY(load_metadata(model, error));
    KPI_TRY(load_times(model, error));
    KPI_TRY(load_periods(model, error));
    const kpi_header *header = &model->file.header;
    model->info = (kpi_info){.format_version = header->version,
                             .method = (kpi_method)header->method,
                             .station_count = kpi_section_items(header, KPI_SECTION_STATIONS),
                             .step_count = kpi_section_items(header, KPI_SECTION_TIMES),
                             .times = model->times,
                             .timeless = header->flags & KPI_FLAG_TIMELESS,
                             .crs = kpi_model_metadata_item(model, "CRS"),
                             .grid = header->grid,
                             .x_period = header->x_period,
                             .lowest_reading = header->lowest_reading,
                             .highest_reading = header->highest_reading,
                             .lower_bound = header->lower_bound,
                             .upper_bound = header->upper_bound};
    if (header->version == 1)
        model->file.header.nugget = nugget_in(kpi_model_metadata_item(model, "VARIOGRAM"));
    model->kernels = kpi_fastest_kernels();
    model->kind = kpi_model_traits(model);
    const char *method = kpi_model_metadata_item(model, "CELL_METHOD");
    model->holds_amounts = method ? strcmp(method, "sum") == 0 : model->kind->has_occurrence;
    model->is_stepwise =
        model->starts && (model->holds_amounts || kpi_model_metadata_item(model, "STAMP"));
    if (model->kind->has_occurrence &&
        !(header->ramp.dry < header->ramp.wet && isfinite(header->ramp.boost)))
        return KPI_DAMAGED(error, "its header contradicts itself");
    return open_layers(model, error);
}

kpi_status kpi_model_open(const kpi_source *source, kpi_model **model, kpi_error *error)
{
    *model = KPI_NEW(kpi_model, 1);
    if (!*model) {
        if (source->close)
            source->close(source->context);
        return KPI_NO_MEMORY(error);
    }
    (*model)->file.pages.source = *source;
    const kpi_status status = read_header(*model, error);
    if (status != KPI_OK) {
        kpi_model_close(*model);
        *model = NULL;
    }
    return status;
}

static void free_evaluator(kpi_evaluator *evaluator, size_t layer_count)
{
    kpi_slice_free(&evaluator->slice);
    kpi_columns_free(&evaluator->columns);
    kpi_rows_free(&evaluator->rows);
    for (size_t field = 0; field < KPI_MAX_FIELDS; field++)
        free(evaluator->fields[field].cells);
    for (size_t i = 0; evaluator->layers && i < layer_count; i++)
        kpi_raster_lines_free(&evaluator->layers[i]);
    free(evaluator->layers);
    kpi_aligned_free(evaluator->buffers);
    *evaluator = (kpi_evaluator){0};
}

void kpi_model_forget(kpi_model *model)
{
    free_evaluator(&model->main, model->file.layer_count);
    free_evaluator(&model->beside, model->file.layer_count);
    kpi_random_field_free(&model->scores);
}

void kpi_model_close(kpi_model *model)
{
    if (!model)
        return;
    kpi_model_forget(model);
    kpi_geometry_free(&model->geometry);
    kpi_file_close(&model->file);
    free(model->layers);
    free(model->times);
    free(model->selection.steps);
    free(model->starts);
    free(model->ends);
    time_zone_close(model->zone);
    free(model->metadata_text);
    free(model->metadata);
    free(model->ids);
    free(model->stations);
    free(model->errors);
    free(model);
}

kpi_status kpi_model_need_geometry(kpi_model *model, kpi_error *error)
{
    if (model->has_geometry)
        return KPI_OK;
    const kpi_status status = kpi_geometry_load(&model->geometry, &model->file, error);
    model->has_geometry = status == KPI_OK;
    if (!model->has_geometry)
        kpi_geometry_free(&model->geometry);
    return status;
}

kpi_status kpi_model_verify(kpi_model *model, kpi_error *error)
{
    const kpi_station *stations;
    uint8_t byte;
    for (uint64_t page = 0; page < model->file.pages.count; page++)
        KPI_TRY(kpi_pages_read(&model->file.pages, page * KPI_PAGE_PAYLOAD, &byte, 1, 1, error));
    KPI_TRY(kpi_model_stations(model, &stations, error));
    return kpi_model_need_geometry(model, error);
}

const kpi_info *kpi_model_info(const kpi_model *model)
{
    return &model->info;
}

const char *const *kpi_model_metadata(const kpi_model *model)
{
    return model->metadata;
}

const char *kpi_model_metadata_item(const kpi_model *model, const char *key)
{
    const size_t length = strlen(key);
    for (const char *const *item = model->metadata; *item; item++) {
        if (strncmp(*item, key, length) == 0 && (*item)[length] == '=')
            return *item + length + 1;
    }
    return NULL;
}

kpi_status kpi_model_border(kpi_model *model, kpi_border *border, kpi_error *error)
{
    KPI_TRY(kpi_model_need_geometry(model, error));
    *border = model->geometry.outline.border;
    return KPI_OK;
}

static kpi_status load_stations(kpi_model *model, kpi_error *error)
{
    kpi_station *stations = KPI_NEW(kpi_station, model->info.station_count);
    kpi_status status = stations ? KPI_OK : KPI_NO_MEMORY(error);
    double *places = kpi_file_load(&model->file, KPI_SECTION_STATIONS, &status, error);
    char *ids = kpi_file_load(&model->file, KPI_SECTION_IDS, &status, error);
    size_t used = 0;
    for (size_t i = 0; stations && status == KPI_OK && i < model->info.station_count; i++) {
        const double *place = places + 3 * i;
        if (used >= model->file.header.sizes[KPI_SECTION_IDS] || !kpi_is_coordinate(place[0]) ||
            !kpi_is_coordinate(place[1])) {
            status = KPI_DAMAGED(error, "its stations are malformed");
            break;
        }
        stations[i] = (kpi_station){ids + used, place[0], place[1], place[2]};
        used += strlen(ids + used) + 1;
    }
    free(places);
    if (status != KPI_OK) {
        free(stations);
        free(ids);
        return status;
    }
    model->stations = stations;
    model->ids = ids;
    return KPI_OK;
}

kpi_status kpi_model_stations(kpi_model *model, const kpi_station **stations, kpi_error *error)
{
    if (!model->stations)
        KPI_TRY(load_stations(model, error));
    *stations = model->stations;
    return KPI_OK;
}

kpi_kind kpi_model_kind(const kpi_model *model)
{
    return (kpi_kind)model->file.header.kind;
}

bool kpi_model_periods(const kpi_model *model, const double **starts, const double **ends)
{
    *starts = model->starts;
    *ends = model->ends;
    return model->starts != NULL;
}

const kpi_time_axis *kpi_model_axis(kpi_model *model)
{
    if (model->axis.count == 0) {
        const char *zone = kpi_model_metadata_item(model, "TIME_ZONE");
        model->zone = zone ? time_zone_open(zone) : NULL;
        model->axis = kpi_time_axis_of(model->times, model->starts, model->ends,
                                       model->info.step_count, model->zone);
    }
    return &model->axis;
}

double kpi_model_step_length(kpi_model *model)
{
    return kpi_model_axis(model)->usual;
}

bool kpi_model_has_all_steps(kpi_model *model, double from, double until)
{
    return model->info.timeless ||
           kpi_completeness_of(kpi_model_axis(model), from, until).missing == 0;
}
