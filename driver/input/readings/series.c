/* Each station's readings in the order of time, with the period that each stands for. */
#include "input/readings/series.h"

#include "base/order.h"
#include "input/readings/direction.h"
#include "input/readings/time_reading.h"
#include "time/time_axis.h"

#include <cpl_conv.h>
#include <kpi.h>
#include <math.h>

/* With no more readings, a station's intervals may all span gaps, so the network's interval counts.
 */
#define FEW_READINGS 8

/* A covariate's record may be of a site without readings, and then goes past the end. */
static size_t station_of(const series_walk *walk, size_t index)
{
    const reading_record *record = &walk->records->items[index];
    const site_entry *site = &walk->collection->sites.entries[record->site];
    return site->is_used && !isnan(walk->collection->timeline.entries[record->time].time)
               ? site->station
               : walk->station_count;
}

static bool sort_by_station(series_walk *walk)
{
    const size_t count = walk->records->count, stations = walk->station_count + 1;
    size_t *starts = walk->starts = input_allocate(stations + 2, sizeof *starts), longest = 0;
    if (!starts || !(walk->order = input_allocate(count, sizeof *walk->order)))
        return false;
    for (size_t i = 0; i < count; i++)
        starts[station_of(walk, i) + 2]++;
    for (size_t i = 2; i < stations + 2; i++) {
        if (i <= stations && starts[i] > longest) {
            longest = starts[i];
            walk->busiest = i - 2;
        }
        starts[i] += starts[i - 1];
    }
    for (size_t i = 0; i < count; i++)
        walk->order[starts[station_of(walk, i) + 1]++] = (uint32_t)i;
    walk->series.items = input_allocate(longest, sizeof *walk->series.items);
    walk->scratch = walk->series.items ? input_allocate(longest, 3 * sizeof *walk->scratch) : NULL;
    return walk->scratch != NULL;
}

static int by_period(const void *first, const void *second)
{
    const series_item *one = first, *other = second;
    const int order = kpi_by_number(&one->period.start, &other->period.start);
    return order ? order : kpi_by_number(&one->period.end, &other->period.end);
}

static int by_period_and_value(const void *first, const void *second)
{
    const series_item *one = first, *other = second;
    const int order = by_period(one, other);
    return order ? order : kpi_by_number(&one->value, &other->value);
}

/* An item whose row states no period gets an empty one at its time. Returns the number of
 * conflicts. */
static size_t load_items(series_walk *walk, size_t station)
{
    const reading_collection *collection = walk->collection;
    const size_t count = walk->starts[station + 1] - walk->starts[station];
    station_series *series = &walk->series;
    series_item *items = series->items;
    for (size_t i = 0; i < count; i++) {
        const reading_record record = walk->records->items[walk->order[walk->starts[station] + i]];
        const timeline_entry *entry = &collection->timeline.entries[record.time];
        items[i] = (series_item){
            entry->time, record.value,
            isnan(entry->period.start) ? (time_period){entry->time, entry->time} : entry->period};
        series->site = record.site;
    }
    qsort(items, count, sizeof *items, by_period_and_value);
    series->station = station;
    series->count = 0;
    size_t conflicts = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        running_mean mean = {.of_directions = collection->options->are_directions &&
                                              walk->records == &collection->records};
        for (; end < count && by_period(&items[first], &items[end]) == 0; end++)
            if (end == first || items[end].value != items[end - 1].value)
                mean_add(&mean, items[end].value);
        conflicts += mean.count > 1;
        items[first].value = mean.count > 1 ? mean_value(&mean) : items[first].value;
        items[series->count] = items[first];
        series->count += !isnan(items[first].value);
    }
    return conflicts;
}

/* Puts the times of the items without a period first in `scratch`, and returns their number. */
static size_t list_bare_times(const series_walk *walk)
{
    size_t count = 0;
    for (const series_item *item = walk->series.items;
         item < walk->series.items + walk->series.count; item++)
        if (item->period.start == item->period.end)
            walk->scratch[count++] = item->time;
    return count;
}

bool series_start(series_walk *walk, const reading_collection *collection,
                  const record_list *records, size_t station_count)
{
    *walk = (series_walk){.collection = collection,
                          .records = records,
                          .station_count = station_count,
                          .series.has_periods = collection->timeline.has_periods};
    if (!sort_by_station(walk))
        return false;
    load_items(walk, walk->busiest);
    walk->interval = kpi_usual_interval(walk->scratch, list_bare_times(walk));
    return true;
}

void series_free(series_walk *walk)
{
    CPLFree(walk->starts);
    CPLFree(walk->order);
    CPLFree(walk->series.items);
    CPLFree(walk->scratch);
}

static void infer_periods(series_walk *walk)
{
    const input_timeline *timeline = &walk->collection->timeline;
    const size_t count = list_bare_times(walk);
    const bool is_end = timeline->stamp == KPI_STAMP_END;
    double *starts = walk->scratch + count, *ends = starts + count;
    if (count > 1)
        kpi_infer_periods(walk->scratch, count, is_end ? KPI_STAMP_END : KPI_STAMP_START,
                          timeline->zone, starts, ends);
    const double usual = walk->interval > 0
                             ? walk->interval
                             : fmin(isotime_add(0, walk->collection->tstep, 1), KPI_MAX_TIME);
    series_item *item = walk->series.items;
    for (size_t i = 0; i < count; i++, item++) {
        while (item->period.start != item->period.end)
            item++;
        item->period = (time_period){starts[i], ends[i]};
        const double length = ends[i] - starts[i];
        if (count == 1 ||
            (count <= FEW_READINGS && length > usual && !lengths_are_alike(length, usual)))
            item->period = timeline_period_beside(item->time, usual, is_end, timeline->zone);
    }
    if (count < walk->series.count)
        qsort(walk->series.items, walk->series.count, sizeof *item, by_period);
}

/* The best choice of amounts that starts with a given one. */
typedef struct {
    double seconds, joints, sum; /* joints: how often one ends just as the next starts */
    size_t next;                 /* its second item */
    size_t best;                 /* the first item of the best choice that starts here or later */
} chain;

static bool is_better(const chain *one, const chain *other)
{
    return one->seconds != other->seconds ? one->seconds > other->seconds
           : one->joints != other->joints ? one->joints > other->joints
                                          : one->sum >= other->sum;
}

static chain chain_before(const series_item *items, size_t count, const chain *chains, size_t first,
                          size_t next)
{
    const time_period period = items[first].period;
    return (chain){chains[next].seconds + period.end - period.start,
                   chains[next].joints + (next < count && items[next].period.start == period.end),
                   chains[next].sum + items[first].value, next, first};
}

/* Keeps the amounts that cover most time without overlapping (weighted interval scheduling). Of
 * equal choices it takes the unbroken, and then the larger: a running total is less than the whole.
 */
static bool drop_overlapping(series_walk *walk)
{
    series_item *items = walk->series.items;
    const size_t count = walk->series.count;
    chain *chains = input_allocate(count + 1, sizeof *chains);
    if (!chains)
        return false;
    chains[count].best = count;
    for (size_t i = count; i-- > 0;) {
        walk->scratch[i] = items[i].period.start;
        const size_t next =
            i + 1 + kpi_count_below(walk->scratch + i + 1, count - i - 1, items[i].period.end);
        const chain nearest = chain_before(items, count, chains, i, next),
                    best = chain_before(items, count, chains, i, chains[next].best);
        chains[i] = is_better(&nearest, &best) ? nearest : best;
        chains[i].best =
            is_better(&chains[i], &chains[chains[i + 1].best]) ? i : chains[i + 1].best;
    }
    walk->series.count = 0;
    for (size_t i = chains[0].best; i < count; i = chains[i].next)
        items[walk->series.count++] = items[i];
    walk->overlapping += count - walk->series.count;
    CPLFree(chains);
    return true;
}

bool series_load(series_walk *walk, size_t station)
{
    const reading_collection *collection = walk->collection;
    walk->conflicts += load_items(walk, station);
    infer_periods(walk);
    const bool are_amounts = collection->tagg == GATHER_SUM ||
                             (collection->tagg == GATHER_MEAN && collection->timeline.are_amounts);
    return !walk->series.has_periods || !are_amounts || drop_overlapping(walk);
}

bool series_looks_like_events(series_walk *walk)
{
    for (size_t i = 0; i < walk->records->count; i++)
        if (walk->records->items[i].value <= 0)
            return false;
    load_items(walk, walk->busiest);
    const series_item *items = walk->series.items;
    const size_t count = walk->series.count;
    size_t regular = 0, alike = 0;
    for (size_t i = 1; i < count; i++) {
        regular += lengths_are_alike(items[i].time - items[i - 1].time, walk->interval);
        alike += items[i].value == items[i - 1].value;
    }
    return count > FEW_READINGS && 2 * regular < count && 2 * alike > count;
}
