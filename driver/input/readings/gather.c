/* -tstep and -tagg: one number from the readings that a station has in a step. */
#include "input/readings/gather.h"

#include "input/readings/direction.h"
#include "input/readings/series.h"

#include <cpl_conv.h>
#include <kpi.h>
#include <math.h>

#define DAY 86400
#define FIRST_MONDAY (4 * DAY) /* of 1970 */

typedef struct {
    reading_collection *collection;
    const input_readings *readings;
    bool of_directions;
    bool are_events; /* such as the tips of a bucket, so that a step without any has the sum 0 */
    record_list gathered;
    size_t divided, incomplete;
    size_t first_incomplete; /* station */
    double first_incomplete_time;
} gather_job;

static double local_start(isotime_duration step, double local)
{
    if (step.months == 0) {
        const double origin = fmod(step.seconds, 7 * DAY) == 0 ? FIRST_MONDAY : 0;
        return origin + floor((local - origin) / step.seconds) * step.seconds;
    }
    const isotime_date date = isotime_to_date(local);
    const int month = MAX((date.year * 12 + date.month - 1) / step.months * step.months, 12);
    isotime_from_date((isotime_date){month / 12, month % 12 + 1, 1}, &local);
    return local;
}

/* Steps of up to an hour keep their length as the clocks change, and longer ones follow the clocks.
 */
time_period gather_step_at(const reading_collection *collection, double time)
{
    const isotime_duration step = collection->tstep;
    const time_zone *zone = collection->timeline.zone;
    const double offset = time_zone_offset(zone, time), start = local_start(step, time + offset);
    const bool is_short = step.months == 0 && step.seconds <= 3600;
    double bounds[3];
    for (int i = 0; i < 3; i++) {
        const double local = fmin(isotime_add(start, step, i), KPI_MAX_TIME + DAY);
        bounds[i] = fmax(is_short ? local - offset : time_zone_to_utc(zone, local), KPI_MIN_TIME);
    }
    /* As the clocks go back, they show again a time from before the step's start. */
    const int first = bounds[1] <= time;
    return (time_period){fmin(bounds[first], KPI_MAX_TIME),
                         fmin(bounds[first + 1], KPI_MAX_TIME + 1)};
}

/* Readings that state no period go whole to the step that holds their time. Their sum is complete
 * if none is missing among them, and either none beside them or they fill the step. */
static bool has_all_instants(const station_series *series, size_t first, size_t end,
                             time_period step)
{
    const series_item *items = series->items;
    for (size_t i = first; i + 1 < end; i++)
        if (items[i].period.end < items[i + 1].time)
            return false;
    const time_period head = items[first].period, tail = items[end - 1].period;
    const bool is_enclosed = first > 0 && items[first - 1].period.end == head.start &&
                             end < series->count && tail.end == items[end].time;
    const double shortest = fmin(head.end - head.start, tail.end - tail.start);
    return is_enclosed || tail.end - head.start > step.end - step.start - shortest / 2;
}

/* Of the items from `first` up to `end`. NaN if they give the step no value. */
static double value_of_step(gather_job *job, const station_series *series, size_t first, size_t end,
                            time_period step)
{
    const gathering how = job->collection->tagg;
    running_mean mean = {.of_directions = job->of_directions};
    double sum = 0, low = NAN, high = NAN, covered = 0;
    for (const series_item *item = series->items + first; item < series->items + end; item++) {
        const period_overlap part = series->has_periods ? gathering_overlap(how, item->period, step)
                                                        : (period_overlap){1, 1};
        if (part.share == 0)
            continue;
        job->divided += how == GATHER_SUM && part.share < 1 && item->period.start >= step.start;
        sum += part.share * item->value;
        covered += part.seconds;
        low = fmin(low, item->value);
        high = fmax(high, item->value);
        mean_add_weighted(&mean, item->value, part.seconds);
    }
    if (how != GATHER_SUM)
        return how == GATHER_MAX                  ? high
               : how == GATHER_MIN || low == high ? low
                                                  : mean_value(&mean);
    if (job->are_events || mean.count == 0)
        return job->are_events ? sum : NAN;
    /* Times are kept to the millisecond. */
    if (series->has_periods ? covered > step.end - step.start - 0.001
                            : has_all_instants(series, first, end, step))
        return sum;
    if (job->incomplete++ == 0 || step.start < job->first_incomplete_time) {
        job->first_incomplete = series->station;
        job->first_incomplete_time = step.start;
    }
    return NAN;
}

static bool add_value(gather_job *job, uint32_t site, double time, double value)
{
    reading_record record = {site, 0, value};
    return timeline_add_instant(&job->collection->timeline, time, &record.time) &&
           records_add(&job->gathered, record);
}

static bool gather_station(gather_job *job, const station_series *series)
{
    const series_item *items = series->items;
    time_period step = {-INFINITY, -INFINITY};
    for (size_t first = 0, end = 0, steps = 0; first < series->count; steps++) {
        if (steps == KPI_MAX_STEPS || job->gathered.count == KPI_MAX_CELLS)
            return FAIL("%s: steps of %s are more than a model can hold. Give a longer -tstep, or "
                        "read a shorter period.",
                        job->collection->timed_path, job->collection->options->tstep);
        const double from =
            job->are_events && steps > 0 ? step.end : fmax(step.end, items[first].period.start);
        step = gather_step_at(job->collection, from);
        step.end = step.end > from ? step.end : INFINITY;
        while (end < series->count && items[end].period.start < step.end)
            end++;
        const double value = value_of_step(job, series, first, end, step);
        if (isfinite(value) && !add_value(job, series->site, step.start, value))
            return false;
        while (first < end && (!series->has_periods || items[first].period.end <= step.end))
            first++;
    }
    return true;
}

static void report_gathering(const gather_job *job, const series_walk *walk)
{
    const reading_collection *collection = job->collection;
    reporter *report = collection->report;
    const bool has_periods = collection->timeline.has_periods;
    report_note(report, "Took the %s of the readings that a station has in a step.",
                gathering_cell_method(collection->tagg));
    if (job->are_events)
        report_note(report,
                    "%s: each row is an event, such as the tip of a bucket, so a step without one "
                    "has the sum 0.",
                    collection->options->stamp ? "-stamp instant" : "Guessed -stamp instant");
    else if (collection->tagg == GATHER_SUM && !has_periods)
        report_note(report, "Assumed that each amount fell after its time. If a time marks the end "
                            "of its period, as with most rain gauges, give -stamp end.");
    if (walk->conflicts > 0)
        WARN("Averaged different values for one place and time (%zu case%s) before -tagg. If the "
             "rows are of different times or variables, set -tfield or -where.",
             walk->conflicts, plural_s(walk->conflicts));
    if (walk->overlapping > 0)
        report_note(report, "Left out %zu amount%s whose period others cover.", walk->overlapping,
                    plural_s(walk->overlapping));
    if (job->divided > 0)
        report_note(report, "Divided %zu amount%s among the steps that each overlaps.",
                    job->divided, plural_s(job->divided));
    if (job->incomplete > 0)
        report_note(
            report,
            "Took as gaps the sums that lack readings (%zu case%s), first at station %s on %s.",
            job->incomplete, plural_s(job->incomplete),
            SHOWN(job->readings->ids[job->first_incomplete]),
            text_of_time(job->first_incomplete_time).text);
}

static bool gather_list(gather_job job, record_list *records)
{
    reading_collection *collection = job.collection;
    const bool are_readings = records == &collection->records;
    series_walk walk;
    bool ok = series_start(&walk, collection, records, job.readings->station_count);
    if (ok && are_readings && collection->tagg == GATHER_SUM && !collection->timeline.has_periods)
        job.are_events = collection->options->stamp || series_looks_like_events(&walk);
    for (size_t station = 0; ok && station < job.readings->station_count; station++)
        ok = series_load(&walk, station) && gather_station(&job, &walk.series);
    if (ok && are_readings)
        report_gathering(&job, &walk);
    series_free(&walk);
    CPLFree(records->items);
    *records = job.gathered;
    return ok;
}

bool gather_records(reading_collection *collection, const input_readings *readings)
{
    gather_job job = {.collection = collection, .readings = readings};
    const covariate_columns *covariates = &collection->covariates;
    for (size_t i = 0; i < covariates->count; i++)
        if (covariates->list[i].varies && !gather_list(job, &covariates->list[i].timed))
            return false;
    job.of_directions = collection->options->are_directions;
    if (!collection_check_averaging(collection) || !gather_list(job, &collection->records))
        return false;
    collection_find_needed_times(collection);
    return collection->records.count > 0 || collection_refuse_nothing_gathered(collection->options);
}
