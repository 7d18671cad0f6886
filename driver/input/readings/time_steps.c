/* Turns the times of the readings into the steps of the model. */
#include "input/readings/time_steps.h"

#include "base/order.h"
#include "input/base/memory.h"
#include "input/readings/collection.h"
#include "input/readings/sharing.h"

#include <cpl_conv.h>
#include <kpi.h>
#include <math.h>

#define DAY 86400
#define FIRST_MONDAY (4 * DAY) /* of 1970 */
#define HOUR 3600

typedef struct {
    double last;    /* the time of the site's last row, by its earlier instant */
    long direction; /* below 0 if its rows run from new to old */
    bool has_rows, has_turned;
} site_walk;

static void find_directions(const input_timeline *timeline, const record_list *records,
                            site_walk *walks)
{
    for (const reading_record *record = records->items; record < records->items + records->count;
         record++) {
        site_walk *walk = &walks[record->site];
        const double time = timeline->entries[record->time].time;
        walk->direction += walk->has_rows ? (time > walk->last) - (time < walk->last) : 0;
        walk->last = time;
        walk->has_rows = true;
    }
}

/* A row is of the second pass if its site has had its time before, or has turned back in the hour.
 */
static bool move_second_pass(input_timeline *timeline, record_list *records, site_walk *walks,
                             size_t *moved)
{
    dictionary seen = {0};
    bool ok = true;
    for (reading_record *record = records->items; ok && record < records->items + records->count;
         record++) {
        const timeline_entry entry = timeline->entries[record->time];
        site_walk *walk = &walks[record->site];
        const double step = walk->direction < 0 ? walk->last - entry.time : entry.time - walk->last;
        walk->has_turned =
            !isnan(entry.again) && fabs(step) < HOUR && (walk->has_turned || step < 0);
        walk->last = entry.time;
        if (isnan(entry.again))
            continue;
        const uint32_t key[] = {record->site, record->time};
        const size_t known = seen.count;
        uint32_t index = 0;
        ok = dictionary_add(&seen, key, sizeof key, &index);
        if (ok && (walk->has_turned || index < known) != (walk->direction < 0)) {
            ok = timeline_add_again(timeline, record->time, &record->time);
            *moved += !isnan(record->value);
        }
    }
    dictionary_free(&seen);
    return ok;
}

static bool settle_list(reading_collection *collection, record_list *records, size_t *moved)
{
    site_walk *walks = input_allocate(collection->sites.count, sizeof *walks);
    if (!walks)
        return false;
    find_directions(&collection->timeline, records, walks);
    for (size_t i = 0; i < collection->sites.count; i++)
        walks[i].last = NAN;
    const bool ok = move_second_pass(&collection->timeline, records, walks, moved);
    CPLFree(walks);
    return ok;
}

/* An hour comes twice as the clocks go back, and only the order of the rows tells which reading is
 * of which. Moves the records of the second pass to their own times, once the timeline is resolved.
 * Then drops the records of gaps, which were kept to count the rows. */
static bool repeated_hour_settle(reading_collection *collection)
{
    input_timeline *timeline = &collection->timeline;
    record_list *records = &collection->records;
    size_t moved = 0, unused = 0;
    bool ok = settle_list(collection, records, &moved);
    for (size_t i = 0; ok && i < collection->covariates.count; i++)
        ok = settle_list(collection, &collection->covariates.list[i].timed, &unused);
    const size_t count = records->count;
    records->count = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(records->items[i].value))
            records->items[records->count++] = records->items[i];
    collection_find_needed_times(collection);
    if (moved > 0)
        report_note(collection->report,
                    "Where the clocks of %s go back, the order of the rows gave %zu "
                    "reading%s to the second of the two hours.",
                    timeline->zone_name, moved, plural_s(moved));
    return ok;
}

/* Steps of up to an hour keep their length as the clocks change, and longer ones follow the clocks.
 */
static double to_utc(const reading_collection *collection, double local, double offset)
{
    const bool is_short = collection->tstep.months == 0 && collection->tstep.seconds <= 3600;
    return is_short ? local - offset : time_zone_to_utc(collection->timeline.zone, local);
}

/* For a mean, steps under a day take the times nearest to them, as 16:58 belongs to 17:00.
 * Otherwise a step takes the times in the hour, day, week or month that it starts. */
static double gather(const reading_collection *collection, double time)
{
    const isotime_duration step = collection->tstep;
    const double zone = time_zone_offset(collection->timeline.zone, time);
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
    return fmin(fmax(to_utc(collection, local, zone), KPI_MIN_TIME), KPI_MAX_TIME);
}

double collection_step_end(const reading_collection *collection, double start)
{
    const double zone = time_zone_offset(collection->timeline.zone, start);
    return to_utc(collection, isotime_add(start + zone, collection->tstep, 1), zone);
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
            bsearch(&time, readings->times, readings->step_count, sizeof time, kpi_by_number);
        if (found)
            steps[i] = (uint32_t)(found - readings->times);
        else
            name_list_add(&empty, dictionary_key(&timeline->texts, (uint32_t)i));
    }
    if (empty.count > 0)
        report_note(collection->report, "Left out the times without any reading: %s.", empty.text);
}

bool collection_find_steps(reading_collection *collection, input_readings *readings,
                           uint32_t **steps)
{
    input_timeline *timeline = &collection->timeline;
    readings->step_count = 1;
    if (!collection->timed_path && is_gathered(collection))
        return FAIL("%s: -tstep needs times, but found none. Name their field with -tfield.",
                    collection->timeless_path);
    if (collection->timed_path && (!timeline_resolve(timeline, collection->report) ||
                                   (timeline->clocks_change && !repeated_hour_settle(collection))))
        return false;
    *steps = input_allocate(timeline->texts.count, sizeof **steps);
    if (!*steps || !collection->timed_path)
        return *steps != NULL;
    readings->times = input_allocate(timeline->texts.count, sizeof *readings->times);
    if (!readings->times)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < timeline->texts.count; i++)
        if (timeline->entries[i].is_needed)
            readings->times[count++] = step_time(collection, i);
    readings->step_count = kpi_distinct(readings->times, count);
    if (readings->step_count > KPI_MAX_STEPS)
        return FAIL("%s: %zu time steps are more than the limit of %d. Gather them with a longer "
                    "-tstep, or read a shorter period.",
                    collection->timed_path, readings->step_count, KPI_MAX_STEPS);
    if (is_gathered(collection))
        report_note(collection->report, "Gathered %zu times into %zu steps of %s.", count,
                    readings->step_count, collection->options->tstep);
    assign_steps(collection, readings, *steps);
    return is_gathered(collection) || sharing_check(collection, readings, *steps);
}
