/* The hour that comes twice as the clocks go back. */
#include "input/readings/repeated_hour.h"

#include <cpl_conv.h>
#include <math.h>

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

bool repeated_hour_settle(reading_collection *collection)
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
