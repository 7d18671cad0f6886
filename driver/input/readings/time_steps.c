/* Turns the times of the readings into the steps of the model. */
#include "input/base/memory.h"
#include "input/readings/collection.h"

#include <cpl_conv.h>
#include <kpi_fit.h>
#include <math.h>

#define DAY 86400
#define FIRST_MONDAY (4 * DAY) /* of 1970 */

/* For a mean, steps under a day take the times nearest to them, as 16:58 belongs to 17:00.
 * Otherwise a step takes the times in the hour, day, week or month that it starts. */
static double gather(const reading_collection *collection, double time)
{
    const isotime_duration step = collection->tstep;
    const double zone = collection->timeline.zone;
    const bool takes_nearest = step.seconds < DAY && collection->tagg == GATHER_MEAN;
    double local = time + zone;
    if (step.months > 0) {
        const isotime_date date = isotime_to_date(local);
        int month = (date.year * 12 + date.month - 1) / step.months * step.months;
        month = month < 12 ? 12 : month;
        isotime_from_date((isotime_date){month / 12, month % 12 + 1, 1}, &local);
    } else {
        const double origin = fmod(step.seconds, 7 * DAY) == 0 ? FIRST_MONDAY : 0;
        const double count = (local - origin) / step.seconds + (takes_nearest ? 0.5 : 0);
        local = origin + floor(count) * step.seconds;
    }
    return fmin(fmax(local - zone, KPI_MIN_TIME), KPI_MAX_TIME);
}

double collection_step_end(const reading_collection *collection, double start)
{
    const double zone = collection->timeline.zone;
    return isotime_add(start + zone, collection->tstep, 1) - zone;
}

static bool is_gathered(const reading_collection *collection)
{
    return collection->options->tstep != NULL;
}

static double step_time(const reading_collection *collection, size_t entry)
{
    const double time = collection->timeline.entries[entry].time;
    return is_gathered(collection) ? gather(collection, time) : time;
}

static int compare_times(const void *first, const void *second)
{
    const double one = *(const double *)first, other = *(const double *)second;
    return (one > other) - (one < other);
}

static size_t sort_distinct(double *times, size_t count)
{
    qsort(times, count, sizeof *times, compare_times);
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++)
        if (distinct == 0 || times[i] != times[distinct - 1])
            times[distinct++] = times[i];
    return distinct;
}

static void assign_steps(const reading_collection *collection, const input_readings *readings,
                         uint32_t *steps)
{
    const input_timeline *timeline = &collection->timeline;
    name_list empty = {.limit = 3};
    for (size_t i = 0; i < timeline->texts.count; i++) {
        steps[i] = NO_INDEX;
        if (isnan(timeline->entries[i].time))
            continue;
        const double time = step_time(collection, i);
        const double *found =
            bsearch(&time, readings->times, readings->step_count, sizeof time, compare_times);
        if (found)
            steps[i] = (uint32_t)(found - readings->times);
        else
            name_list_add(&empty, dictionary_key(&timeline->texts, (uint32_t)i));
    }
    if (empty.count > 0)
        report_note(collection->report, "Left out the times without any reading: %s.", empty.text);
}

typedef struct {
    uint32_t first, last;
} step_span;

typedef struct {
    double readings;
    double opened, closed; /* stations whose first or last reading it has */
} step_census;

/* `company` is how many readings share the time of the average reading, and `sharing` that as a
 * share of the stations then at work. */
static bool measure_sharing(const reading_collection *collection, const input_readings *readings,
                            const uint32_t *steps, double *company, double *sharing)
{
    step_span *spans = input_allocate(readings->station_count, sizeof *spans);
    step_census *census = spans ? input_allocate(readings->step_count, sizeof *census) : NULL;
    for (size_t i = 0; census && i < readings->station_count; i++)
        spans[i].first = NO_INDEX;
    for (size_t i = 0; census && i < collection->records.count; i++) {
        const reading_record *record = &collection->records.items[i];
        const uint32_t step = steps[record->time];
        step_span *span = &spans[collection->sites.entries[record->site].station];
        span->first = step < span->first ? step : span->first;
        span->last = step > span->last ? step : span->last;
        census[step].readings++;
    }
    for (size_t i = 0; census && i < readings->station_count; i++) {
        census[spans[i].first].opened++;
        census[spans[i].last].closed++;
    }
    double at_work = 0, total = 0, pairs = 0, possible = 0;
    for (size_t step = 0; census && step < readings->step_count; step++) {
        at_work += census[step].opened;
        const double count = fmin(census[step].readings, at_work);
        total += count;
        pairs += count * (count - 1);
        possible += count * (at_work - 1);
        at_work -= census[step].closed;
    }
    *company = total > 0 ? pairs / total : 0;
    *sharing = possible > 0 ? pairs / possible : 0;
    const bool ok = census != NULL;
    CPLFree(spans);
    CPLFree(census);
    return ok;
}

/* Times scattered around full hours come in bunches, so most intervals are far below the mean. */
static bool is_bunched(const input_readings *readings)
{
    const size_t intervals = readings->step_count - 1;
    const double mean = (readings->times[intervals] - readings->times[0]) / (double)intervals;
    size_t short_ones = 0;
    for (size_t i = 0; i < intervals; i++)
        short_ones += readings->times[i + 1] - readings->times[i] < mean / 3;
    return 2 * short_ones > intervals;
}

static bool check_sharing(const reading_collection *collection, const input_readings *readings,
                          const uint32_t *steps)
{
    double company = 0, sharing = 0;
    if (is_gathered(collection) || readings->step_count == 1 ||
        readings->station_count < KPI_MIN_STATIONS)
        return true;
    if (!measure_sharing(collection, readings, steps, &company, &sharing))
        return false;
    if (company >= 0.5 && sharing >= (is_bunched(readings) ? 0.45 : 0.1))
        return true;
    return FAIL("%s: the stations hardly share a time: %zu readings of %zu stations fall on %zu "
                "different times. Gather them into even steps with -tstep, such as -tstep PT1H or "
                "P1D; or give -tfield none for a single map.",
                collection->timed_path, collection->records.count, readings->station_count,
                readings->step_count);
}

bool collection_find_steps(reading_collection *collection, input_readings *readings,
                           uint32_t **steps)
{
    input_timeline *timeline = &collection->timeline;
    readings->step_count = 1;
    *steps = input_allocate(timeline->texts.count, sizeof **steps);
    if (!*steps)
        return false;
    if (!collection->timed_path)
        return !is_gathered(collection) ||
               FAIL("%s: -tstep needs times, but found none. Name their field with -tfield.",
                    collection->timeless_path);
    readings->times = input_allocate(timeline->texts.count, sizeof *readings->times);
    if (!readings->times || !timeline_resolve(timeline, collection->report))
        return false;
    size_t count = 0;
    for (size_t i = 0; i < timeline->texts.count; i++)
        if (timeline->entries[i].is_needed)
            readings->times[count++] = step_time(collection, i);
    readings->step_count = sort_distinct(readings->times, count);
    if (readings->step_count > KPI_MAX_STEPS)
        return FAIL("%s: %zu time steps are more than the limit of %d. Gather them with a longer "
                    "-tstep, or read a shorter period.",
                    collection->timed_path, readings->step_count, KPI_MAX_STEPS);
    if (is_gathered(collection))
        report_note(collection->report, "Gathered %zu times into %zu steps of %s.", count,
                    readings->step_count, collection->options->tstep);
    assign_steps(collection, readings, *steps);
    return check_sharing(collection, readings, *steps);
}
