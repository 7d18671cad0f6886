/* Collects the texts of times, and what the tables say of their zone and their periods. */
#include "input/readings/distinct_times.h"

#include "base/scan.h"
#include "input/base/memory.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>
#include <math.h>

bool timeline_start(input_timeline *timeline, const input_options *options, size_t limit)
{
    *timeline = (input_timeline){.format = options->tformat, .limit = limit};
    timeline->zone_name = options->tz;
    timeline->is_stamp_given = options->stamp != NULL;
    timeline->is_summed = options->tagg && EQUAL(options->tagg, "sum");
    if (options->stamp && !table_stamp_of(options->stamp, &timeline->stamp))
        return FAIL("-stamp takes instant, start or end, not \"%s\".", SHOWN(options->stamp));
    timeline->has_periods = timeline->stamp != KPI_STAMP_INSTANT;
    if (!options->tz)
        return true;
    timeline->zone = time_zone_open(options->tz);
    timeline->clocks_change = is_letter(*options->tz) && !STARTS_WITH_CI(options->tz, "UTC");
    return timeline->zone || FAIL("-tz takes an offset from UTC such as +08:00, or the name of a "
                                  "zone such as Europe/Helsinki, "
                                  "not \"%s\". Names need the tz database; where the system has "
                                  "none, set TZDIR to its folder.",
                                  SHOWN(options->tz));
}

void timeline_free(input_timeline *timeline)
{
    dictionary_free(&timeline->texts);
    dictionary_free(&timeline->origins);
    time_zone_close(timeline->zone);
    CPLFree(timeline->entries);
    *timeline = (input_timeline){0};
}

/* Finds UTC+8 in "Time (UTC+8)". */
static bool find_zone(const char *label, double *zone)
{
    for (const char *at = label; at && *at; at++) {
        const char *rest = at;
        if ((scan_word(&rest, "utc") || scan_word(&rest, "gmt")) && scan_one_of(&rest, "+-") &&
            time_zone_scan_offset(&at, zone))
            return true;
    }
    return false;
}

static void warn_of_zone_column(const input_table *table)
{
    for (size_t c = 0; c < table->column_count && table->head.count > 0; c++) {
        const table_cell cell = table->head.rows[0].cells[c];
        const bool is_utc = cell.text ? cell.text[strspn(cell.text, "+0:.")] == '\0' ||
                                            is_listed(names_fold(cell.text).text, " utc gmt z ")
                                      : cell.number == 0;
        if (table->columns[c].meaning.role == ROLE_ZONE && !is_utc)
            WARN("The field %s is not applied: times without an offset are taken as UTC. If they "
                 "are local, give their offset with -tz.",
                 SHOWN(table->columns[c].name));
    }
}

static bool take_zone(input_timeline *timeline, const input_table *table, const time_fields *fields)
{
    double zone = 0;
    for (size_t i = 0; i < fields->count; i++) {
        const table_column *column = &table->columns[fields->columns[i]];
        static const char local[] = " local locale lokal lokale lokalzeit ortszeit lst lt ";
        if (names_has_word(column->name, local) || names_has_word(column->units, local))
            timeline->local_heading = excerpt_of(column->name, 100);
        if (find_zone(column->name, &zone) || find_zone(column->units, &zone))
            report_note(table->report, "Guessed -tz from the heading of %s.", SHOWN(column->name));
    }
    if (timeline->texts.count > 0 && zone != time_zone_offset(timeline->zone, 0))
        return FAIL("%s: the heading of its times names another offset from UTC than the files "
                    "before it. Write the offset in each time, or give one for all with -tz.",
                    table->path);
    if (zone != 0 && !timeline->zone)
        timeline->zone =
            time_zone_open(CPLSPrintf("%c%02d:%02d", zone < 0 ? '-' : '+', (int)fabs(zone) / 3600,
                                      (int)fabs(zone) / 60 % 60));
    if (zone == 0 && fields->count > 0)
        warn_of_zone_column(table);
    return true;
}

/* What a table states is about its own time, and not about another that -tfield picks. */
static void take_periods(input_timeline *timeline, const input_table *table,
                         const time_fields *fields)
{
    const table_periods *stated = &table->periods;
    const bool applies =
        fields->count > 0 &&
        (fields->columns[0] + 1 == stated->time_column || stated->time_column == ANY_TIME_COLUMN) &&
        (timeline->has_periods || !timeline->is_stamp_given);
    timeline->stated = applies ? stated : NULL;
    if (!applies)
        return;
    if (!timeline->has_periods)
        timeline->stamp = stated->stamp;
    else if (!timeline->is_stamp_given && stated->stamp != timeline->stamp)
        WARN("The files differ in what their times mark, and all are read like the first. Fit each "
             "kind apart, or give -stamp.");
    timeline->has_periods = true;
    timeline->cell_method = stated->cell_method;
    timeline->are_amounts = stated->cell_method && EQUAL(stated->cell_method, "sum");
}

bool timeline_enter_table(input_timeline *timeline, const input_table *table,
                          const time_fields *fields)
{
    /* The path, a NUL, and the word for its rows. */
    table_place origin;
    const int length =
        snprintf(origin.text, sizeof origin.text, "%.1024s%c%s", table->path, 0, table->row_word);
    if (timeline->texts.count > 0 && timeline->day_of_year != fields->day_of_year)
        return FAIL("%s: some files count the days of the year and others do not. Give all the "
                    "same time fields.",
                    table->path);
    if (!timeline->zone_name && !take_zone(timeline, table, fields))
        return false;
    timeline->day_of_year = fields->day_of_year;
    take_periods(timeline, table, fields);
    return dictionary_add(&timeline->origins, origin.text, (size_t)length, &timeline->origin);
}

table_place timeline_place_of(const input_timeline *timeline, const timeline_entry *entry)
{
    table_place place;
    const char *path = dictionary_key(&timeline->origins, entry->origin);
    if (entry->row < 0)
        snprintf(place.text, sizeof place.text, "%s", path);
    else
        snprintf(place.text, sizeof place.text, "%s, %s %" PRId64, path, path + strlen(path) + 1,
                 entry->row);
    return place;
}

static bool add_text(input_timeline *timeline, const char *text, size_t length, int64_t row,
                     uint32_t *index)
{
    const size_t count = timeline->texts.count;
    if (!RESERVE(timeline->entries, timeline->capacity, count + 1) ||
        !dictionary_add(&timeline->texts, text, length, index))
        return false;
    if (*index < count)
        return true;
    timeline->entries[count] = (timeline_entry){NAN, NAN, {NAN, NAN}, row, timeline->origin, false};
    return count < timeline->limit ||
           FAIL("%s: more distinct times than the limit of %zu. Gather them with -tstep, or read a "
                "shorter period.",
                timeline_place_of(timeline, &timeline->entries[count]).text, timeline->limit);
}

bool timeline_add_name(input_timeline *timeline, const char *text, uint32_t *index)
{
    return add_text(timeline, text, strlen(text), -1, index);
}

static size_t length_without_zero_decimals(const char *text)
{
    const size_t digits = count_digits(text);
    if (digits > 0 && is_zero_decimals(text + digits))
        return digits;
    return digits + strlen(text + digits);
}

static size_t length_without_midnight(const char *text, size_t length)
{
    const char *clock = strstr(text, "00:00");
    const bool is_midnight =
        clock && clock > text && strchr(" T", clock[-1]) && clock[strspn(clock, "0:.")] == '\0';
    return is_midnight ? (size_t)(clock - 1 - text) : length;
}

static void append_word(char text[MAX_TIME_TEXT], size_t *length, const char *word, size_t size)
{
    if (*length > 0 && *length < MAX_TIME_TEXT)
        text[(*length)++] = ' ';
    size = size < MAX_TIME_TEXT - *length ? size : MAX_TIME_TEXT - *length;
    memcpy(text + *length, word, size);
    *length += size;
}

bool timeline_add_row(input_timeline *timeline, input_table *table, const time_fields *fields,
                      const char *last_part, uint32_t *index)
{
    char text[MAX_TIME_TEXT];
    size_t length = 0;
    *index = NO_INDEX;
    for (size_t i = 0; i < fields->count; i++) {
        const char *cell = table_text(table, &table->row, fields->columns[i]);
        if (!is_digit(*cell) && number_is_missing(cell))
            return true;
        size_t size = length_without_zero_decimals(cell);
        if (i == 0 && !timeline->format && (fields->count > 1 || last_part))
            size = length_without_midnight(cell, size);
        append_word(text, &length, cell, size);
    }
    if (last_part)
        append_word(text, &length, last_part, strlen(last_part));
    if (timeline->stated && length < MAX_TIME_TEXT - 1) { /* the period follows behind a NUL */
        const table_periods *stated = timeline->stated;
        const char *period = stated->column   ? table_text(table, &table->row, stated->column - 1)
                             : stated->length ? stated->length
                                              : "";
        text[length++] = '\0';
        append_word(text, &length, period, strlen(period));
    }
    return add_text(timeline, text, length, table->row.number, index);
}

bool timeline_add_instant(input_timeline *timeline, double time, uint32_t *index)
{
    const short_text text = text_of_time(time);
    if (!add_text(timeline, text.text, strlen(text.text), -1, index))
        return false;
    timeline->entries[*index].time = time;
    return true;
}

bool timeline_add_again(input_timeline *timeline, uint32_t entry, uint32_t *index)
{
    const timeline_entry first = timeline->entries[entry];
    const double shift = first.again - first.time;
    if (!timeline_add_instant(timeline, first.again, index))
        return false;
    timeline->entries[*index].period =
        (time_period){first.period.start + shift, first.period.end + shift};
    return true;
}
