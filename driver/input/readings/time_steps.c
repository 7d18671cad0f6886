/* Turns the times of the readings into the steps of the model. */
#include "input/readings/time_steps.h"

#include "base/compass_evidence.h"
#include "base/order.h"
#include "input/base/memory.h"
#include "input/readings/collection.h"
#include "input/readings/gather.h"
#include "input/readings/sharing.h"
#include "input/readings/time_reading.h"
#include "time/time_axis.h"

#include <cpl_conv.h>
#include <kpi.h>
#include <math.h>

#define DAY 86400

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

static bool is_gathered(const reading_collection *collection)
{
    return collection->options->tstep != NULL;
}

/* Once they are gathered, the fit can no longer tell. */
static bool warn_of_directions(const reading_collection *collection)
{
    double *last = input_allocate(collection->sites.count, sizeof *last);
    if (!last)
        return false;
    for (size_t site = 0; site < collection->sites.count; site++)
        last[site] = NAN;
    kpi_compass_evidence evidence = {0};
    for (size_t i = 0; i < collection->records.count; i++) {
        const reading_record *record = &collection->records.items[i];
        kpi_compass_add(&evidence, last[record->site], record->value);
        last[record->site] = record->value;
    }
    CPLFree(last);
    if (kpi_compass_is_likely(&evidence))
        WARN("The readings look like directions, and -tstep gathers them as plain numbers, for "
             "which the mean of 350 and 10 is south. If they are, give -kind direction.");
    return true;
}

/* A mean of instants over less than a day takes the times nearest to its step, as 16:58 belongs to
 * 17:00. */
static bool is_centred(const reading_collection *collection)
{
    return is_gathered(collection) && collection->tagg == GATHER_MEAN &&
           !collection->timeline.has_periods && collection->tstep.months == 0 &&
           collection->tstep.seconds < DAY;
}

static double step_time(const reading_collection *collection, size_t entry)
{
    const double time = collection->timeline.entries[entry].time;
    if (!is_gathered(collection))
        return time;
    const time_period step = gather_step_at(collection, time);
    return is_centred(collection) && time >= (step.start + step.end) / 2
               ? fmin(step.end, KPI_MAX_TIME)
               : step.start;
}

/* A plain mean of instants is left to the matrix, which averages all that meet in a cell. */
static bool gathers_by_series(const reading_collection *collection)
{
    return is_gathered(collection) &&
           (collection->tagg != GATHER_MEAN || collection->timeline.has_periods);
}

static size_t count_needed(const input_timeline *timeline)
{
    size_t count = 0;
    for (size_t i = 0; i < timeline->texts.count; i++)
        count += timeline->entries[i].is_needed;
    return count;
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
    if (empty.count > 0 && !gathers_by_series(collection))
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
    collection->reading_count = collection->records.count;
    const size_t time_count = count_needed(timeline);
    if ((is_gathered(collection) && collection->options->may_be_directions &&
         !warn_of_directions(collection)) ||
        (gathers_by_series(collection) && !gather_records(collection, readings)))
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
        report_note(collection->report, "Gathered %zu times into %zu steps of %s.", time_count,
                    readings->step_count, collection->options->tstep);
    assign_steps(collection, readings, *steps);
    return is_gathered(collection) || sharing_check(collection, readings, *steps);
}

/* Returns how many of the steps' periods their rows state. */
static size_t take_stated_periods(const input_timeline *timeline, const input_periods *periods)
{
    size_t count = 0;
    for (const timeline_entry *entry = timeline->entries;
         entry < timeline->entries + timeline->texts.count; entry++) {
        const size_t step = kpi_count_below(periods->stamps, periods->count, entry->time);
        if (entry->is_needed && !isnan(entry->period.start) && step < periods->count &&
            periods->stamps[step] == entry->time) {
            periods->starts[step] = entry->period.start;
            periods->ends[step] = entry->period.end;
            count++;
        }
    }
    return count;
}

static bool fill_periods(const reading_collection *collection, const input_periods *periods)
{
    const input_timeline *timeline = &collection->timeline;
    const size_t count = periods->count;
    for (size_t k = 0; is_gathered(collection) && k < count; k++) {
        periods->starts[k] = periods->stamps[k];
        periods->ends[k] = fmin(gather_step_at(collection, periods->stamps[k]).end,
                                k + 1 < count ? periods->stamps[k + 1] : INFINITY);
    }
    if (!is_gathered(collection) && count > 1)
        kpi_infer_periods(periods->stamps, count,
                          timeline->stamp == KPI_STAMP_END ? KPI_STAMP_END : KPI_STAMP_START,
                          timeline->zone, periods->starts, periods->ends);
    if (!is_gathered(collection) && take_stated_periods(timeline, periods) == 0 && count == 1)
        return false;
    if (kpi_periods_are_valid(periods->stamps, periods->starts, periods->ends, count))
        return true;
    report_note(collection->report,
                "The periods of the readings overlap, so the maps stand for instants. -tstep "
                "gathers them into periods that can be summed.");
    return false;
}

/* An irregular series has no steps that could be missing. */
static void note_missing_steps(const reading_collection *collection, const input_readings *readings)
{
    const kpi_time_axis axis =
        kpi_time_axis_of(readings->times, readings->periods.starts, readings->periods.ends,
                         readings->step_count, collection->timeline.zone);
    const kpi_completeness found = kpi_completeness_of(&axis, -INFINITY, INFINITY);
    if (found.missing > 0 && found.share > 0.5 &&
        lengths_are_alike(axis.usual, axis.usual + axis.jitter))
        report_note(collection->report,
                    "No station has a reading for %.0f step%s, first at %s. A sum over a missing "
                    "step has no value, unless COMPLETE allows for it.",
                    found.missing, plural_s((size_t)found.missing),
                    text_of_time(found.first_missing).text);
}

bool collection_find_periods(const reading_collection *collection, input_readings *readings)
{
    const input_timeline *timeline = &collection->timeline;
    const size_t count = readings->step_count;
    if (!readings->times)
        return true;
    if (is_gathered(collection) ? !is_centred(collection) : timeline->has_periods) {
        double *stamps = input_allocate(count, 3 * sizeof *stamps);
        if (!stamps)
            return false;
        memcpy(stamps, readings->times, count * sizeof *stamps);
        const input_periods periods = {count, stamps, stamps + count, stamps + 2 * count};
        if (fill_periods(collection, &periods))
            readings->periods = periods;
        else
            CPLFree(stamps);
    }
    if (readings->periods.count > 0 && timeline->has_periods)
        readings->stamp = timeline->stamp == KPI_STAMP_END     ? "end"
                          : timeline->stamp == KPI_STAMP_START ? "start"
                                                               : "bounds";
    const bool keeps_method =
        !is_gathered(collection) || (!collection->options->tagg && timeline->cell_method &&
                                     collection->records.count == collection->reading_count);
    if (readings->periods.count > 0)
        readings->cell_method = keeps_method ? timeline->cell_method
                                : collection->options->tagg || timeline->cell_method
                                    ? gathering_cell_method(collection->tagg)
                                    : NULL;
    if (count > 2)
        note_missing_steps(collection, readings);
    return true;
}
