/* What several stages ask of the collected readings, and what the log says of them. */
#include "input/readings/collection.h"

#include "input/readings/time_fields.h"

#include <cpl_string.h>
#include <math.h>

bool collection_refuse_no_readings(const reading_collection *collection)
{
    const input_options *options = collection->options;
    const char *path = collection->paths[0];
    const char *others = collection->path_count > 1 ? " and the other files" : "";
    station_join *join = collection->join;
    if (collection->row_count == 0)
        return FAIL("%s%s: there are no rows%s.", path, others,
                    options->where || options->sql ? " that meet -where or -sql" : " of data");
    if (join && join->unmatched.count > 0)
        return FAIL("%s%s: no reading has a position. These ids are not in the field %s of %s: %s. "
                    "Name the fields to join with -idfield <in the readings>=<in the stations>.",
                    path, others, SHOWN(join->table.columns[join->key].name), join->table.path,
                    join->unmatched.text);
    if (collection->without_position.count > 0)
        return FAIL("%s%s: no reading has a position. Check -xfield and -yfield.", path, others);
    if (collection->without_time.count > 0)
        return FAIL("%s%s: no reading has a time. Check -tfield, or give -tfield none.", path,
                    others);
    return FAIL("%s%s: there are no readings: every cell of \"%s\" is missing or is no number. "
                "Check -zfield and -srcnodata.",
                path, others, SHOWN(collection->name));
}

bool collection_refuse_nothing_gathered(const input_options *options)
{
    if (options->are_directions)
        return FAIL("At every station the directions cancel. Give a shorter -tstep, or choose rows "
                    "with -where.");
    return FAIL("No station has all the readings of a step of %s, so there is no sum. Give a "
                "shorter -tstep; if the days are local ones, -tz; or if each row is an event, such "
                "as the tip of a bucket, -stamp instant.",
                options->tstep);
}

static void report_skipped(const reading_collection *collection, const skipped_readings *skipped,
                           const char *lack)
{
    if (skipped->count == 0)
        return;
    WARN("Skipped %zu reading%s without a %s; the first is in %s.", skipped->count,
         plural_s(skipped->count), lack, skipped->first.text);
    report_note(collection->report, "Skipped %zu reading%s without a %s.", skipped->count,
                plural_s(skipped->count), lack);
}

void collection_log_rows(const reading_collection *collection)
{
    const station_join *join = collection->join;
    labels_report(&collection->labels_seen, collection->report);
    if (join && join->unmatched.count > 0) {
        WARN("Skipped the readings of ids that have no position in %s: %s.", join->table.path,
             join->unmatched.text);
        report_note(collection->report, "Skipped %zu unmatched id%s: %s.", join->unmatched.count,
                    plural_s(join->unmatched.count), join->unmatched.text);
    } else {
        report_skipped(collection, &collection->without_position, "position");
    }
    report_skipped(collection, &collection->without_time, "time");
    if (collection->shed_count > 0)
        report_note(collection->report, "Left out %zu readings from far outside the border.",
                    collection->shed_count);
}

void collection_log_totals(const reading_collection *collection, const char *source_word,
                           const input_readings *readings)
{
    char first[ISOTIME_SIZE], last[ISOTIME_SIZE], period[3 * ISOTIME_SIZE] = "without a time";
    if (readings->times) {
        isotime_format(readings->times[0], first);
        isotime_format(readings->times[readings->step_count - 1], last);
        if (readings->step_count == 1)
            snprintf(period, sizeof period, "at %s", first);
        else
            snprintf(period, sizeof period, "at %zu times from %s to %s", readings->step_count,
                     first, last);
    }
    char line[400];
    snprintf(line, sizeof line, "Read %zu reading%s %s %zu %s%s %s, from %zu %s%s.",
             collection->reading_count, plural_s(collection->reading_count),
             readings->steps ? "at" : "of", readings->station_count,
             readings->steps ? "position" : "station", plural_s(readings->station_count), period,
             collection->path_count, source_word, plural_s(collection->path_count));
    collection->report->log = CSLInsertString(collection->report->log, 0, line);
}

void collection_find_needed_times(reading_collection *collection)
{
    input_timeline *timeline = &collection->timeline;
    for (size_t i = 0; i < timeline->texts.count; i++)
        timeline->entries[i].is_needed = false;
    for (size_t i = 0; collection->timed_path && i < collection->lines.count; i++)
        timeline->entries[collection->lines.items[i].time].is_needed = true;
    for (size_t i = 0; collection->timed_path && i < collection->records.count; i++)
        timeline->entries[collection->records.items[i].time].is_needed |=
            !isnan(collection->records.items[i].value);
}

/* Under -tfield none, any column may be a time that the user wants averaged. */
bool collection_check_averaging(reading_collection *collection)
{
    const record_list *records = &collection->records;
    double mean = 0, squares = 0;
    for (size_t i = 0; i < records->count; i++) {
        const double step = records->items[i].value - mean;
        mean += step / (double)(i + 1);
        squares += step * (records->items[i].value - mean);
    }
    return labels_check_averaging(
        &collection->labels_seen,
        fields_time_is_off(collection->options) ? NAN : sqrt(squares / (double)records->count));
}
