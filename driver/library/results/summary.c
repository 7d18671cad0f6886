/* Describes a model to the user. */
#include "library/results/summary.h"

#include "common/crs.h"
#include "common/printable.h"
#include "common/raster/covariate_raster.h"
#include "common/report.h"
#include "library/results/json.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define LABEL_WIDTH 32 /* the longest label's */
#define COVARIATE_PREFIX "COVARIATE_"

typedef struct {
    const char *key, *label; /* without a label, the text shows it elsewhere or not at all */
    bool numeric;
} known_item;

static const known_item known_items[] = {
    {"NAME", NULL, false},
    {"UNITS", NULL, false},
    {"CRS", NULL, false},
    {"SOURCE_CRS", NULL, false},
    {"SOURCE_COORDINATE_EPOCH", NULL, true},
    {"SOURCE", "Fitted from", false},
    {"COORDINATE_EPOCH", "Coordinate epoch", true},
    {"TIME_ZONE", "Time zone", false},
    {METADATA_TSTEP, "Gathered into steps of", false},
    {METADATA_TAGG, "Gathered by", false},
    {"METHOD", "Method", false},
    {"KIND", NULL, false},
    {"TREND", "Trend", false},
    {"COVARIATES", NULL, false},
    {"STATIONS", "Stations", true},
    {"STATIONS_INSIDE", "Stations inside the border", true},
    {"READINGS", "Readings", true},
    {"GAPS_FILLED", "Gaps filled", true},
    {"VARIOGRAM", "Variogram", false},
    {"ELEVATION_SLOPE", "Mean change per metre of height", true},
    {"BORDER_VERTICES", "Border vertices", true},
    {"FEATURE_VERTICES", "Border feature vertices", true},
    {"TRIANGLES", "Triangles", true},
    {"PARAMETERS_BEFORE", "Parameters before perturbation", false},
    {"PARAMETERS_AFTER", "Parameters after perturbation", false},
    {"PERTURBATION_ROUNDS", "Rounds of perturbation", true},
    {"KRIGED_GRID", "Kriged grid", false},
    {"CONTROL_POINTS", "Control points", false},
    {"PATCHES", "Patches", true},
    {"MAX_STRAY", "Largest stray from the kriging", true},
    {"MAX_ERROR", "Largest error at a reading", true},
    {"LEAVE_ONE_OUT_RMSE", "Leave-one-out RMSE of kriging", true},
    {"MAP_RMSE", "RMSE to expect over the map", true},
    {0}};

/* Gives the key of a metadata entry for CPLFree(), and returns its value. */
static const char *split_entry(const char *entry, char **key)
{
    const size_t length = strcspn(entry, "=");
    *key = CPLStrdup(entry);
    (*key)[length] = '\0';
    return entry + length + (entry[length] == '=');
}

static const known_item *find_known(const char *key)
{
    for (const known_item *item = known_items; item->key; item++)
        if (strcmp(item->key, key) == 0)
            return item;
    return NULL;
}

static void add_row(kpi_text *out, const char *label, const char *value)
{
    if (!value)
        return;
    kpi_text_pad(out, label, LABEL_WIDTH - 1);
    kpi_text_append(out, " ", 1);
    kpi_text_pad(out, value, 0);
    kpi_text_append(out, "\n", 1);
}

const char *summary_of_steps(const kpi_info *info)
{
    if (info->timeless)
        return "1, without a time";
    if (info->step_count == 1)
        return CPLSPrintf("1, at %s", text_of_time(info->times[0]).text);
    return CPLSPrintf("%zu, from %s to %s", info->step_count, text_of_time(info->times[0]).text,
                      text_of_time(info->times[info->step_count - 1]).text);
}

static const char *describe_elevation(const kpi_info *info)
{
    if (!info->uses_elevation)
        return "not used";
    return info->has_heights ? "used, with heights embedded"
                             : "used; the driver needs -oo DEM=<raster>";
}

/* `what` is such as SHAPE or GAIN. NULL if the model does not say. */
static const char *item_of_covariate(const kpi_model *model, const char *name, const char *what)
{
    return kpi_model_metadata_item(model, CPLSPrintf(COVARIATE_PREFIX "%s_%s", name, what));
}

/* A slope has plain units only where neither the readings nor the covariate are transformed. */
static const char *describe_effect(const kpi_model *model, const char *name, const char *shape,
                                   const char *slope)
{
    const char *units = kpi_model_metadata_item(model, "UNITS");
    const bool is_straight = strcmp(shape, "linear") == 0, is_height = EQUAL(name, KPI_ELEVATION);
    if (is_straight && kpi_model_kind(model) == KPI_KIND_PLAIN)
        return CPLSPrintf("on average the value changes by %+.4g%s%s %s",
                          CPLAtof(slope) * (is_height ? 100 : 1), units ? " " : "",
                          units ? SHOWN(units) : "",
                          is_height ? "per 100 m of height" : "per unit of it");
    return CPLSPrintf("a %s effect, with a mean slope of %.40s on the fit's own scale",
                      is_straight                 ? "linear"
                      : STARTS_WITH(shape, "log") ? "logarithmic"
                                                  : "saturating",
                      slope);
}

const char *summary_of_covariate(const kpi_model *model, const kpi_covariate_info *covariate)
{
    if (!covariate->is_used)
        return "it gains too little at left-out stations, and gets no weight";
    const char *shape = item_of_covariate(model, covariate->name, "SHAPE");
    const char *gain = item_of_covariate(model, covariate->name, "GAIN");
    const char *slope = item_of_covariate(model, covariate->name, "SLOPE");
    if (!shape || !slope || !gain)
        return "linear"; /* as in any model of version 1 */
    const bool varies = item_of_covariate(model, covariate->name, "SLOPE_VARIES") != NULL;
    /* The fit does not seek the best variogram without the covariate, hence the proviso. */
    const double percent = 100 * CPLAtof(gain);
    return CPLSPrintf("%s%s; %s", describe_effect(model, covariate->name, shape, slope),
                      varies ? ", by a slope that varies over the map" : "",
                      percent < 1 ? "it does not lower the leave-one-out error"
                                  : CPLSPrintf("under the same variogram, the leave-one-out error "
                                               "is %.0f%% lower with it than without",
                                               percent));
}

static void add_covariates(kpi_text *out, const kpi_model *model)
{
    for (size_t i = 0; i < kpi_model_covariate_count(model); i++) {
        const kpi_covariate_info *covariate = kpi_model_covariate(model, i);
        const kpi_grid *grid = &covariate->grid;
        add_row(out, CPLSPrintf("Covariate %s", covariate->name),
                summary_of_covariate(model, covariate));
        if (covariate->is_used)
            add_row(out, "",
                    covariate->has_raster
                        ? CPLSPrintf("embedded as %d x %d cells%s", grid->columns, grid->rows,
                                     covariate->varies ? " at each step" : "")
                        : "not embedded");
    }
}

static void add_crs(kpi_text *out, const char *wkt)
{
    OGRSpatialReferenceH crs = crs_from_wkt(wkt);
    if (!crs)
        return;
    const char *authority = OSRGetAuthorityName(crs, NULL), *code = OSRGetAuthorityCode(crs, NULL);
    add_row(out, "CRS",
            authority && code ? CPLSPrintf("%.200s (%.20s:%.20s)", crs_name(crs), authority, code)
                              : crs_name(crs));
    OSRRelease(crs);
}

static void add_header(kpi_text *out, const kpi_info *info)
{
    const kpi_grid *grid = &info->grid;
    add_row(out, "Steps", summary_of_steps(info));
    add_row(out, "Range of the readings",
            CPLSPrintf("%g to %g", info->lowest_reading, info->highest_reading));
    if (isfinite(info->lower_bound))
        add_row(out, "Lower bound", text_of_number(info->lower_bound).text);
    if (isfinite(info->upper_bound))
        add_row(out, "Upper bound", text_of_number(info->upper_bound).text);
    add_row(out, "Elevation", describe_elevation(info));
    add_crs(out, info->crs);
    add_row(out, "Default raster",
            CPLSPrintf("%d x %d cells of %.8g x %.8g", grid->columns, grid->rows, grid->cell_width,
                       grid->cell_height));
    add_row(out, "Extent",
            CPLSPrintf("%.10g %.10g %.10g %.10g", grid->left,
                       grid->top - grid->rows * grid->cell_height,
                       grid->left + grid->columns * grid->cell_width, grid->top));
}

static void describe_as_text(kpi_text *out, const kpi_model *model, const char *path)
{
    add_row(out, "File", path);
    add_row(out, "Format",
            CPLSPrintf("version %u, checksums verified",
                       (unsigned)kpi_model_info(model)->format_version));
    add_row(out, "Variable", kpi_model_metadata_item(model, "NAME"));
    add_row(out, "Units", kpi_model_metadata_item(model, "UNITS"));
    add_row(out, "Kind", kpi_kind_name(kpi_model_kind(model)));
    add_header(out, kpi_model_info(model));
    add_covariates(out, model);
    kpi_text_append(out, "\n", 1);
    for (const known_item *item = known_items; item->key; item++)
        if (item->label)
            add_row(out, item->label, kpi_model_metadata_item(model, item->key));
    for (const char *const *entry = kpi_model_metadata(model); *entry; entry++) {
        char *key = NULL;
        const char *value = split_entry(*entry, &key);
        if (!find_known(key) && !STARTS_WITH(key, COVARIATE_PREFIX))
            add_row(out, key, value);
        CPLFree(key);
    }
}

static void add_grid_json(json_writer *json, const kpi_grid *grid)
{
    json_open(json, "grid", '{');
    json_number(json, "columns", grid->columns);
    json_number(json, "rows", grid->rows);
    json_number(json, "left", grid->left);
    json_number(json, "top", grid->top);
    json_number(json, "cell_width", grid->cell_width);
    json_number(json, "cell_height", grid->cell_height);
    json_close(json, '}');
}

static void add_number_json(json_writer *json, const char *key, const char *text)
{
    double number = 0;
    json_number(json, key, text && text_to_number(text, &number) ? number : NAN);
}

static void add_covariates_json(json_writer *json, const kpi_model *model)
{
    json_open(json, "covariates", '[');
    for (size_t i = 0; i < kpi_model_covariate_count(model); i++) {
        const kpi_covariate_info *covariate = kpi_model_covariate(model, i);
        json_open(json, NULL, '{');
        json_text(json, "name", covariate->name);
        json_bool(json, "varies", covariate->varies);
        json_bool(json, "is_used", covariate->is_used);
        json_bool(json, "has_raster", covariate->has_raster);
        json_text(json, "shape", item_of_covariate(model, covariate->name, "SHAPE"));
        add_number_json(json, "slope", item_of_covariate(model, covariate->name, "SLOPE"));
        add_number_json(json, "gain", item_of_covariate(model, covariate->name, "GAIN"));
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void add_metadata_json(json_writer *json, const kpi_model *model)
{
    json_open(json, "metadata", '{');
    for (const char *const *entry = kpi_model_metadata(model); *entry; entry++) {
        char *key = NULL;
        const char *value = split_entry(*entry, &key);
        const known_item *item = find_known(key);
        double number = 0;
        if (item && item->numeric && text_to_number(value, &number))
            json_number(json, key, number);
        else
            json_text(json, key, value);
        CPLFree(key);
    }
    json_close(json, '}');
}

static void describe_as_json(kpi_text *out, const kpi_model *model, const char *path)
{
    const kpi_info *info = kpi_model_info(model);
    const short_text first = text_of_time(info->times[0]);
    const short_text last = text_of_time(info->times[info->step_count - 1]);
    json_writer json = {.out = out};
    json_open(&json, NULL, '{');
    json_text(&json, "file", path);
    json_number(&json, "format_version", info->format_version);
    json_text(&json, "method", info->method == KPI_METHOD_MESH ? "mesh" : "patch");
    json_text(&json, "kind", kpi_kind_name(kpi_model_kind(model)));
    json_number(&json, "stations", (double)info->station_count);
    json_number(&json, "steps", (double)info->step_count);
    json_text(&json, "first_time", info->timeless ? NULL : first.text);
    json_text(&json, "last_time", info->timeless ? NULL : last.text);
    json_number(&json, "lowest_reading", info->lowest_reading);
    json_number(&json, "highest_reading", info->highest_reading);
    json_number(&json, "lower_bound", info->lower_bound);
    json_number(&json, "upper_bound", info->upper_bound);
    json_bool(&json, "uses_elevation", info->uses_elevation);
    json_bool(&json, "has_heights", info->has_heights);
    json_text(&json, "crs", info->crs);
    add_grid_json(&json, &info->grid);
    add_covariates_json(&json, model);
    add_metadata_json(&json, model);
    json_close(&json, '}');
}

void summary_describe(const kpi_model *model, const char *path, GDALKPIResult *result)
{
    describe_as_text(&result->text, model, path);
    describe_as_json(&result->json, model, path);
}
