/* Picks the maps that a preview or a style shows: a view of the model, and some of its times. */
#include "picture/shown_maps.h"

#include "base/order.h"
#include "common/printable.h"
#include "common/report.h"
#include "common/vsi_model.h"
#include "view/option_text.h"

#include <cpl_string.h>
#include <math.h>

#define AT(member) offsetof(map_options, member)

const flag map_flags[] = {
    {"steps", FLAG_TEXT, AT(steps), "<n,n-m,..>", "steps to show, numbered from 1 like the bands"},
    {"time", FLAG_TEXT, AT(time), "<t,..>|<start/end>",
     "ISO 8601 instants to show, between the readings too, or a span"},
    {"tstep", FLAG_TEXT, AT(step), "<duration>", "a map every so long, such as P1M"},
    {"aggregate", FLAG_TEXT, AT(aggregate), "mean|sum|min|max",
     "summarise the steps of each -tstep, or else of the whole span"},
    {"quantity", FLAG_TEXT, AT(quantity), "<name>",
     "value (the default), rate, gradient_x, gradient_y or stddev"},
    {"smooth", FLAG_SWITCH, AT(smooth), NULL, "the surface without the stations' own noise"},
    {"dem", FLAG_TEXT, AT(dem), "<raster>", "heights to use for the embedded ones"},
    {"covariate", FLAG_LIST, AT(covariates), "<name>=<raster>",
     "a raster to use for that covariate's embedded one"},
    {"oo", FLAG_LIST, AT(open_options), "<NAME=VALUE>",
     "any open option of the driver, such as EXTENT or RESOLUTION"},
    {0}};

/* Periods and even steps are the view's to lay out, and it takes one time or span. */
static bool lists_instants(const map_options *options)
{
    return options->time && !strchr(options->time, '/') && !options->step && !options->aggregate &&
           !CSLFetchNameValue(options->open_options, "TIME_STEP") &&
           !CSLFetchNameValue(options->open_options, "AGGREGATE");
}

static bool set_option(shown_maps *shown, const char *name, const char *value)
{
    if (value && CSLFetchNameValue(shown->options, name))
        return FAIL("-oo %s repeats a flag; give only one of them", name);
    if (value)
        shown->options = CSLSetNameValue(shown->options, name, value);
    return true;
}

static bool set_covariates(shown_maps *shown, CSLConstList covariates)
{
    size_t size = 1;
    for (CSLConstList item = covariates; item && *item; item++)
        size += strlen(*item) + 1;
    char *list = CPLCalloc(size, 1);
    for (CSLConstList item = covariates; item && *item; item++) {
        CPLStrlcat(list, item == covariates ? "" : ",", size);
        CPLStrlcat(list, *item, size);
    }
    const bool ok = set_option(shown, "COVARIATES", covariates ? list : NULL);
    CPLFree(list);
    return ok;
}

static bool make_open_options(const map_options *options, shown_maps *shown)
{
    for (char **option = options->open_options; option && *option; option++)
        if (!strchr(*option, '='))
            return FAIL("-oo needs NAME=VALUE, not '%s'", *option);
    shown->options = CSLDuplicate(options->open_options);
    return set_option(shown, "TIME", lists_instants(options) ? NULL : options->time) &&
           set_option(shown, "TIME_STEP", options->step) &&
           set_option(shown, "AGGREGATE", options->aggregate) &&
           set_option(shown, "QUANTITY", options->quantity) &&
           set_option(shown, "EXACT", options->smooth ? "NO" : NULL) &&
           set_option(shown, "DEM", options->dem) && set_covariates(shown, options->covariates);
}

static bool check_dem_is_of_use(const char *path)
{
    kpi_model *model = vsi_model_open(path);
    const bool ok = model && (kpi_model_info(model)->uses_elevation ||
                              FAIL("%s was fitted without elevation; leave out -dem", path));
    kpi_model_close(model);
    return ok;
}

/* The view's own refusal would speak of open options only. */
static bool check_rasters(const shown_maps *shown)
{
    if (kpi_model_check_query(shown->model, shown->info->query, NULL) == KPI_OK)
        return true;
    for (size_t i = 0; i < kpi_model_covariate_count(shown->model); i++) {
        const kpi_covariate_info *covariate = kpi_model_covariate(shown->model, i);
        if (!covariate->is_used || covariate->has_raster)
            continue;
        if (strcmp(covariate->name, KPI_ELEVATION) == 0)
            return FAIL("%s depends on elevation but holds no heights; give -dem <raster>, or "
                        "-oo DEM=<raster>",
                        shown->path);
        return FAIL("%s depends on %s but holds no raster of it; give -covariate %s=<raster>",
                    shown->path, covariate->name, covariate->name);
    }
    return true;
}

bool shown_maps_open(const map_options *options, const char *path, shown_maps *shown)
{
    *shown = (shown_maps){.path = path};
    if (!make_open_options(options, shown) || (options->dem && !check_dem_is_of_use(path)))
        return false;
    kpi_error error;
    if (kpi_view_open(path, (const char *const *)shown->options, KPI_VIEW_POINTS, &shown->view,
                      &error) != KPI_OK)
        return FAIL("%s: %s", path, error.message);
    shown->info = kpi_view_describe(shown->view);
    shown->model = kpi_view_model(shown->view);
    for (const char *const *warning = shown->info->warnings; *warning; warning++)
        WARN("%s", *warning);
    return check_rasters(shown);
}

void shown_maps_close(shown_maps *shown)
{
    kpi_view_close(shown->view);
    CSLDestroy(shown->options);
    CPLFree(shown->maps);
}

char **shown_maps_list_rasters(const shown_maps *shown, char **list)
{
    const char *dem = CSLFetchNameValue(shown->options, "DEM");
    const char *rest = CSLFetchNameValueDef(shown->options, "COVARIATES", "");
    while ((rest = strchr(rest, '='))) {
        const size_t length = option_item_path_length(++rest);
        list = CSLAddString(list, CPLSPrintf("%.*s", (int)length, rest));
        rest += length;
    }
    return dem ? CSLAddString(list, dem) : list;
}

typedef struct {
    shown_maps *shown;
    size_t limit;
} picker;

static bool add_band(const picker *pick, size_t band)
{
    shown_maps *shown = pick->shown;
    if (shown->count == pick->limit)
        return FAIL("at most %zu maps can be shown; choose fewer with -steps or -time",
                    pick->limit);
    shown->maps[shown->count++] =
        (shown_map){kpi_view_query(shown->view, band), shown->info->times[band],
                    shown->info->ends ? shown->info->ends[band] : NAN};
    return true;
}

static bool add_steps(const picker *pick, const char *item)
{
    const size_t count = pick->shown->info->band_count;
    char *end;
    const long long first = strtoll(item, &end, 10);
    const long long last = *end == '-' ? strtoll(end + 1, &end, 10) : first;
    if (*end != '\0' || first < 1 || last < first || last > (long long)count)
        return FAIL("-steps: '%s' is no step or rising range of steps; there are 1-%zu", item,
                    count);
    bool ok = true;
    for (long long step = first; ok && step <= last; step++)
        ok = add_band(pick, (size_t)step - 1);
    return ok;
}

static bool add_instant(const picker *pick, const char *item)
{
    const kpi_info *model = kpi_model_info(pick->shown->model);
    const double first = model->times[0], last = model->times[model->step_count - 1];
    double time = 0;
    if (model->timeless)
        return FAIL("the model's readings had no time; leave out -time");
    if (!isotime_parse(item, &time))
        return FAIL("-time: '%s' is not an ISO 8601 time; write it like 2024-03-01T12:00Z", item);
    if (time < first || time > last)
        return FAIL("-time: %s lies outside the model's times; choose from %s to %s", item,
                    text_of_time(first).text, text_of_time(last).text);
    if (!add_band(pick, 0))
        return false;
    shown_map *map = &pick->shown->maps[pick->shown->count - 1];
    map->time = map->query.time = time;
    return true;
}

static bool add_list(const picker *pick, const char *list,
                     bool (*add_item)(const picker *, const char *))
{
    char **items = CSLTokenizeString2(
        list, ",", CSLT_ALLOWEMPTYTOKENS | CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
    bool ok = items[0] || add_item(pick, "");
    for (char **item = items; ok && *item; item++)
        ok = add_item(pick, *item);
    CSLDestroy(items);
    return ok;
}

size_t shown_maps_spread(size_t i, size_t count, size_t total)
{
    return i == 0 ? 0 : (size_t)((uint64_t)i * (total - 1) / (count - 1));
}

bool shown_maps_pick(shown_maps *shown, const map_options *options, size_t usual, size_t limit)
{
    shown->maps = CPLCalloc(limit, sizeof *shown->maps);
    const picker pick = {shown, limit};
    if (options->steps && lists_instants(options))
        return FAIL("-steps and -time both choose what to show; give only one");
    if (options->steps)
        return add_list(&pick, options->steps, add_steps);
    if (lists_instants(options))
        return add_list(&pick, options->time, add_instant);
    const size_t total = shown->info->band_count, count = KPI_LESSER(usual, total);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_band(&pick, shown_maps_spread(i, count, total));
    return ok;
}
