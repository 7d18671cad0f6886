/* Picks the maps that a preview or a style shows: a view of the model, and some of its times. */
#include "picture/shown_maps.h"

#include "base/order.h"
#include "common/printable.h"
#include "common/report.h"
#include "view/open_options.h"

#include <cpl_string.h>
#include <math.h>

#define AT(member) offsetof(map_options, member)

const flag map_flags[] = {{"steps", FLAG_TEXT, AT(steps), "<n,n-m,..>",
                           "steps to show, numbered from 1 like the bands; -time takes a list too"},
                          {"oo", FLAG_LIST, AT(open_options), "<NAME=VALUE>",
                           "any open option of the driver, such as EXTENT or RESOLUTION"},
                          {0}};

static bool is_given(const map_options *options, const char *name)
{
    return view_flag_of(&options->view, name)->text ||
           CSLFetchNameValue(options->open_options, name);
}

/* Periods and even steps are the view's to lay out, and it takes one time or span. */
static const char *listed_instants(const map_options *options)
{
    const char *time = view_flag_of(&options->view, "TIME")->text;
    return time && !strchr(time, '/') && !is_given(options, "TIME_STEP") &&
                   !is_given(options, "AGGREGATE")
               ? time
               : NULL;
}

static bool make_open_options(const map_options *options, shown_maps *shown)
{
    char **flags = view_flags_as_options(&options->view);
    if (listed_instants(options))
        flags = CSLSetNameValue(flags, "TIME", NULL);
    bool ok = true;
    for (char **option = options->open_options; ok && option && *option; option++) {
        const kpi_view_option *known = kpi_view_option_named(*option);
        if (!strchr(*option, '='))
            ok = FAIL("-oo needs NAME=VALUE, not '%s'", *option);
        else if (known && CSLFetchNameValue(flags, known->name))
            ok = FAIL("-oo %s repeats a flag; give only one of them", known->name);
    }
    shown->options = CSLInsertStrings(CSLDuplicate(options->open_options), -1, flags);
    CSLDestroy(flags);
    return ok;
}

bool shown_maps_open(const map_options *options, const char *path, shown_maps *shown)
{
    *shown = (shown_maps){.path = path};
    if (!make_open_options(options, shown) ||
        !(shown->view = view_flags_open(path, shown->options, KPI_VIEW_ARRAY)))
        return false;
    shown->info = kpi_view_describe(shown->view);
    shown->model = kpi_view_model(shown->view);
    return true;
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
    const double *starts, *ends;
    const bool has_periods = kpi_model_periods(pick->shown->model, &starts, &ends);
    const double first = (has_periods ? starts : model->times)[0],
                 last = (has_periods ? ends : model->times)[model->step_count - 1];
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
    if (options->steps && listed_instants(options))
        return FAIL("-steps and -time both choose what to show; give only one");
    if (options->steps)
        return add_list(&pick, options->steps, add_steps);
    if (listed_instants(options))
        return add_list(&pick, listed_instants(options), add_instant);
    const size_t total = shown->info->band_count, count = KPI_LESSER(usual, total);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_band(&pick, shown_maps_spread(i, count, total));
    return ok;
}
