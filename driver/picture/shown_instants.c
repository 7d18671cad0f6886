#include "picture/shown_instants.h"

#include "common/isotime.h"
#include "common/report.h"

#include <cpl_string.h>

const flag moment_flags[] = {{"steps", FLAG_TEXT, offsetof(moment_options, steps), "<n,n-m,..>",
                              "steps to show, numbered from 1 like the bands"},
                             {"time", FLAG_TEXT, offsetof(moment_options, times), "<t,..>",
                              "ISO 8601 instants to show, between the readings too"},
                             {0}};

typedef struct {
    const kpi_info *model;
    size_t limit;
    moments *chosen;
} picker;

static bool add(const picker *pick, double time)
{
    if (pick->chosen->count == pick->limit)
        return FAIL("at most %zu maps can be shown; choose fewer with -steps or -time",
                    pick->limit);
    pick->chosen->times[pick->chosen->count++] = time;
    return true;
}

static bool add_steps(const picker *pick, const char *item)
{
    char *end;
    const long long first = strtoll(item, &end, 10);
    const long long last = *end == '-' ? strtoll(end + 1, &end, 10) : first;
    if (*end != '\0' || first < 1 || last < first || last > (long long)pick->model->step_count)
        return FAIL("-steps: '%s' is no step or rising range of steps; the model has 1-%zu", item,
                    pick->model->step_count);
    bool ok = true;
    for (long long step = first; ok && step <= last; step++)
        ok = add(pick, pick->model->times[step - 1]);
    return ok;
}

static bool add_instant(const picker *pick, const char *item)
{
    const kpi_info *model = pick->model;
    double time = 0;
    if (model->timeless)
        return FAIL("the model's readings had no time; leave out -time");
    if (!isotime_parse(item, &time))
        return FAIL("-time: '%s' is not an ISO 8601 time; write it like 2024-03-01T12:00Z", item);
    if (time >= model->times[0] && time <= model->times[model->step_count - 1])
        return add(pick, time);
    char first[ISOTIME_SIZE], last[ISOTIME_SIZE];
    isotime_format(model->times[0], first);
    isotime_format(model->times[model->step_count - 1], last);
    return FAIL("-time: %s lies outside the model's times; choose from %s to %s", item, first,
                last);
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

static bool add_spread(const picker *pick, size_t wanted)
{
    const size_t steps = pick->model->step_count, count = wanted < steps ? wanted : steps;
    bool ok = add(pick, pick->model->times[0]);
    for (size_t i = 1; ok && i < count; i++)
        ok = add(pick, pick->model->times[(uint64_t)i * (steps - 1) / (count - 1)]);
    return ok;
}

bool moments_choose(const moment_options *options, const kpi_info *model, size_t usual,
                    size_t limit, moments *chosen)
{
    *chosen = (moments){CPLCalloc(limit, sizeof *chosen->times), 0};
    const picker pick = {model, limit, chosen};
    if (options->steps && options->times)
        return FAIL("-steps and -time both choose what to show; give only one");
    if (options->steps)
        return add_list(&pick, options->steps, add_steps);
    return options->times ? add_list(&pick, options->times, add_instant) : add_spread(&pick, usual);
}
