/* Any raster as a model's covariate. A static one is read by rows, a dated one a step at a time. */
#include "common/raster/covariate_raster.h"

#include "common/printable.h"
#include "common/raster/cf_grid.h"
#include "common/raster/length_units.h"
#include "common/raster/placed_raster.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

typedef struct {
    covariate_raster shown;
    char title[1200];
    bool owns_dataset;
    double unit;
    placed_raster placed;
    model_steps steps;
    band_calendar calendar;
    size_t slot_count, *held; /* step s goes into slot s % slot_count, as s + 1; 0 is none */
    float *slots;
    float *layer, *band; /* the slot in use, and room for a band of it */
    float *weights;      /* of the values in each cell of the layer */
} open_raster;

static bool refuse(const open_raster *raster, const char *reason)
{
    CPLError(CE_Failure, CPLE_AppDefined, "%s %s", raster->title, reason);
    return false;
}

static size_t cell_count(const open_raster *raster)
{
    return (size_t)raster->shown.cells.grid.columns * raster->shown.cells.grid.rows;
}

static bool read_band(open_raster *raster, size_t index, float *cells)
{
    return placed_raster_read_layer(&raster->placed, raster->calendar.numbers[index], cells);
}

static bool interpolate_bands(open_raster *raster, band_run run)
{
    if (!read_band(raster, run.first, raster->layer) ||
        !read_band(raster, run.first + 1, raster->band))
        return false;
    for (size_t i = 0; i < cell_count(raster); i++)
        raster->layer[i] += (float)(run.later_share * (raster->band[i] - raster->layer[i]));
    return true;
}

/* A sum needs every band's value. A mean, a minimum and a maximum take those that there are. */
static bool gather_bands(open_raster *raster, size_t step, band_run run)
{
    const gathering how = raster->calendar.how;
    float *layer = raster->layer, *weights = raster->weights;
    const size_t cells = cell_count(raster);
    for (size_t i = 0; i < cells; i++) {
        layer[i] = NAN;
        weights[i] = 0;
    }
    for (size_t band = run.first; band < run.first + run.count; band++) {
        const float weight = how == GATHER_SUM || (how == GATHER_MEAN && run.count > 1)
                                 ? (float)dated_bands_weight(&raster->calendar, step, band)
                                 : 1;
        if (!read_band(raster, band, raster->band))
            return false;
        for (size_t i = 0; i < cells; i++) {
            const float value = weight * raster->band[i];
            if (isnan(value) && how != GATHER_SUM)
                continue;
            layer[i] = weights[i] == 0     ? value
                       : how == GATHER_MIN ? fminf(layer[i], value)
                       : how == GATHER_MAX ? fmaxf(layer[i], value)
                                           : layer[i] + value;
            weights[i] += weight;
        }
    }
    for (size_t i = 0; how == GATHER_MEAN && i < cells; i++)
        layer[i] /= weights[i];
    return true;
}

static bool hold_step(open_raster *raster, size_t step)
{
    const size_t slot = step % raster->slot_count;
    raster->layer = raster->slots + slot * cell_count(raster);
    if (raster->held[slot] == step + 1)
        return true;
    bool ok = false;
    if (raster->shown.varies) {
        const band_run run = dated_bands_of_step(&raster->calendar, step);
        ok = run.later_share > 0 ? interpolate_bands(raster, run) : gather_bands(raster, step, run);
    } else {
        ok = placed_raster_read_layer(&raster->placed, 1, raster->layer);
    }
    raster->held[slot] = ok ? step + 1 : 0;
    return ok;
}

static bool read_row(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                     float *cells)
{
    open_raster *raster = context;
    const bool ok = raster->layer
                        ? hold_step(raster, raster->shown.varies ? step : 0)
                        : placed_raster_read_row(&raster->placed, row, column, count, cells);
    if (!ok)
        return refuse(raster,
                      CPLSPrintf("cannot be read: %.900s. Check it with gdalinfo -checksum.",
                                 CPLGetLastErrorMsg()));
    const float *from =
        raster->layer ? raster->layer + (size_t)row * raster->shown.cells.grid.columns + column
                      : cells;
    for (int32_t i = 0; i < count; i++)
        cells[i] = (float)(from[i] * raster->unit);
    return true;
}

static const char *title_of(const char *name, const char *path)
{
    return strcmp(name, KPI_ELEVATION) == 0
               ? CPLSPrintf("the DEM %.1000s", path)
               : CPLSPrintf("the raster %.1000s of the covariate %.100s", path, name);
}

GDALDatasetH covariate_dataset_open(const char *name, const char *path)
{
    char *threads = gdal_pool_avoid();
    /* Internal, or GDAL would close it behind our back at exit. */
    char *file = CPLStrdup(path);
    file[dated_bands_path_length(path)] = '\0';
    GDALDatasetH dataset = GDALOpenEx(
        file, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR | GDAL_OF_INTERNAL, NULL, NULL, NULL);
    gdal_pool_allow(threads);
    CPLFree(file);
    if (!dataset && EQUAL(CPLGetExtension(path), "kpi") && !GDALGetDriverByName("KPI"))
        CPLError(CE_Failure, CPLE_OpenFailed,
                 "%s needs the KPI driver. Install it, or set GDAL_DRIVER_PATH.",
                 title_of(name, path));
    else if (!dataset)
        CPLError(CE_Failure, CPLE_OpenFailed, "%s cannot be opened: %s", title_of(name, path),
                 CPLSPrintf("%.900s", CPLGetLastErrorMsg()));
    return dataset;
}

bool covariate_dataset_varies(const char *name, GDALDatasetH dataset)
{
    return strcmp(name, KPI_ELEVATION) != 0 && placed_raster_band_count(dataset) > 1;
}

static bool open_dataset(open_raster *raster, const covariate_request *request)
{
    raster->owns_dataset = !request->dataset;
    GDALDatasetH dataset = raster->shown.dataset = raster->placed.source =
        request->dataset ? request->dataset : covariate_dataset_open(request->name, request->path);
    if (!dataset)
        return false;
    const char *part = GDALGetMetadataItem(dataset, "SUBDATASET_1_NAME", "SUBDATASETS");
    return GDALGetRasterCount(dataset) > 0 ||
           refuse(
               raster,
               CPLSPrintf("has no band. Name one of the subdatasets that gdalinfo lists%s%.900s.",
                          part ? ", such as " : "", part ? part : ""));
}

static bool match_steps(open_raster *raster, bool is_for_model)
{
    covariate_raster *shown = &raster->shown;
    const model_steps *steps = &raster->steps;
    const band_calendar *calendar = &raster->calendar;
    double first_lacking = NAN;
    for (size_t step = 0; step < steps->count; step++) {
        const band_run run = dated_bands_of_step(calendar, step);
        if (run.count == 0 && shown->steps_lacking++ == 0)
            first_lacking = steps->times[step];
        shown->steps_between += run.later_share > 0;
        shown->steps_gathered += run.later_share == 0 && run.count > 1;
    }
    if (shown->steps_lacking == 0)
        return true;
    const char *spans = CPLSPrintf(
        "its bands run from %s to %s, and the steps from %s to %s",
        text_of_time(calendar->axis.stamps[0]).text,
        text_of_time(calendar->axis.stamps[calendar->axis.count - 1]).text,
        text_of_time(steps->times[0]).text, text_of_time(steps->times[steps->count - 1]).text);
    if (shown->steps_lacking == steps->count)
        return refuse(raster,
                      CPLSPrintf("covers no step: %s. Give one of the readings' period.", spans));
    CPLError(CE_Warning, CPLE_AppDefined,
             "%s lacks bands for %zu of the %zu steps, first at %s: %s. %s", raster->title,
             shown->steps_lacking, steps->count, text_of_time(first_lacking).text, spans,
             is_for_model ? "Where the model needs one, the map is NaN."
                          : "Those steps are fitted without it.");
    return true;
}

static bool read_dates(open_raster *raster, const covariate_request *request)
{
    const model_steps *steps = &request->steps;
    const int count = placed_raster_band_count(raster->shown.dataset);
    if (!steps->times)
        return refuse(raster, CPLSPrintf("has %d bands, where one that holds at all times is "
                                         "needed. Pick one with gdal_translate -b.",
                                         count));
    raster->steps = *steps;
    const char *trouble = dated_bands_read(raster->shown.dataset, request->path, count,
                                           &raster->steps, &raster->calendar);
    return trouble ? refuse(raster, trouble) : match_steps(raster, request->is_for_model);
}

/* A grid that is stored as (x, y) is read through a VRT whose geotransform swaps the axes back. */
static bool swap_axes_back(open_raster *raster)
{
    double t[6];
    GDALDatasetH source = raster->shown.dataset;
    if (GDALGetGeoTransform(source, t) != CE_None || !cf_grid_is_transposed(source))
        return true;
    GDALDatasetH copy =
        GDALCreateCopy(GDALGetDriverByName("VRT"), "", source, FALSE, NULL, NULL, NULL);
    raster->placed.source = copy ? copy : source;
    return (copy &&
            GDALSetGeoTransform(copy, (double[]){t[3], t[4], t[5], t[0], t[1], t[2]}) == CE_None) ||
           refuse(raster, "is stored as (x, y). Transpose it with gdalmdimtranslate.");
}

static bool place(open_raster *raster, const covariate_request *request)
{
    raster_placement *found = &raster->placed.place;
    const double layers = raster->shown.varies ? (double)request->steps.count : 1;
    double side_limit = request->side_limit > 0 ? request->side_limit : INFINITY;
    for (;;) {
        const char *trouble =
            placement_find(raster->placed.source, request->crs, &request->area, side_limit, found);
        if (trouble)
            return refuse(raster, trouble);
        raster->shown.cells.grid = found->grid;
        raster->shown.coarsening = found->coarsening;
        const double excess = (double)cell_count(raster) * layers / request->cell_limit;
        if (request->cell_limit == 0 || excess <= 1 || side_limit <= 2)
            return true;
        side_limit =
            fmin(0.9 * side_limit, fmax(found->grid.columns, found->grid.rows) / sqrt(excess));
        placement_free(found);
    }
}

static bool make_room(open_raster *raster, bool keeps_steps)
{
    if (!raster->shown.varies && raster->shown.coarsening == 1)
        return true;
    const size_t cells = cell_count(raster);
    const double fitting = floor((double)GDALGetCacheMax64() / (double)(cells * sizeof(float)));
    raster->slot_count =
        keeps_steps ? (size_t)fmax(fmin(fitting, (double)raster->steps.count), 1) : 1;
    raster->held = VSICalloc(raster->slot_count, sizeof *raster->held);
    raster->layer = raster->slots =
        VSIMalloc3(cells, raster->slot_count + (raster->shown.varies ? 2 : 0), sizeof(float));
    if (raster->slots && raster->shown.varies) {
        raster->band = raster->slots + raster->slot_count * cells;
        raster->weights = raster->band + cells;
    }
    return (raster->slots && raster->held) ||
           refuse(raster, "is too large for the memory. Coarsen it with gdalwarp -tr.");
}

covariate_raster *covariate_raster_open(const covariate_request *request)
{
    open_raster *raster = VSI_CALLOC_VERBOSE(1, sizeof *raster);
    if (!raster)
        return NULL;
    const bool is_dem = strcmp(request->name, KPI_ELEVATION) == 0;
    CPLStrlcpy(raster->title, title_of(request->name, request->path), sizeof raster->title);
    raster->shown = (covariate_raster){.cells = {raster, .read = read_row}, .title = raster->title};
    bool ok = open_dataset(raster, request);
    if (ok) {
        raster->unit = is_dem ? height_unit_in_metres(raster->shown.dataset) : 1;
        raster->shown.varies = covariate_dataset_varies(request->name, raster->shown.dataset);
        ok = (!raster->shown.varies || read_dates(raster, request)) && swap_axes_back(raster) &&
             place(raster, request) && make_room(raster, request->is_for_model);
    }
    if (ok)
        return &raster->shown;
    covariate_raster_close(&raster->shown);
    return NULL;
}

covariate_raster *covariate_raster_for_model(const char *path, GDALDatasetH dataset,
                                             kpi_model *model, const kpi_covariate_info *covariate)
{
    const kpi_info *info = kpi_model_info(model);
    /* Between the steps, and for a mean, the model reads each row at several steps. */
    covariate_request request = {.name = covariate->name,
                                 .is_for_model = true,
                                 .path = path,
                                 .dataset = dataset,
                                 .crs = info->crs,
                                 .area = {INFINITY, INFINITY, -INFINITY, -INFINITY}};
    if (covariate->varies)
        request.steps = (model_steps){.times = info->times,
                                      .count = info->step_count,
                                      .tstep = kpi_model_metadata_item(model, METADATA_TSTEP),
                                      .tagg = kpi_model_metadata_item(model, METADATA_TAGG),
                                      .stamp = kpi_model_metadata_item(model, METADATA_STAMP),
                                      .zone = kpi_model_metadata_item(model, "TIME_ZONE")};
    kpi_model_periods(model, &request.steps.starts, &request.steps.ends);
    kpi_border border;
    kpi_error error;
    if (kpi_model_border(model, &border, &error) != KPI_OK) {
        CPLError(CE_Failure, CPLE_FileIO, "the model cannot be read: %s", error.message);
        return NULL;
    }
    for (size_t i = 0; border.ring_count && i < border.ring_ends[border.ring_count - 1]; i++)
        raster_area_widen(&request.area, border.xy[2 * i], border.xy[2 * i + 1]);
    return covariate_raster_open(&request);
}

void covariate_raster_close(covariate_raster *shown)
{
    if (!shown)
        return;
    open_raster *raster = shown->cells.context;
    placed_raster_free(&raster->placed);
    if (raster->placed.source != shown->dataset)
        GDALClose(raster->placed.source);
    if (raster->owns_dataset && shown->dataset)
        GDALClose(shown->dataset);
    dated_bands_free(&raster->calendar);
    VSIFree(raster->slots);
    VSIFree(raster->held);
    VSIFree(raster);
}
