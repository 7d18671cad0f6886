/* Gathers the texts of times, and reads them under the rules that suit them all. */
#include "input/readings/distinct_times.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/parse/timeformat.h"
#include "input/parse/timetext.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>
#include <kpi.h>
#include <math.h>

#define MAX_TIME_TEXT 240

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

static table_place place_of(const input_timeline *timeline, const timeline_entry *entry)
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
                place_of(timeline, &timeline->entries[count]).text, timeline->limit);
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

/* What the texts show of the rules; the indices are of the first text that shows each order. */
typedef struct {
    uint32_t of_order[ORDER_MONTH_FIRST + 1];
    int clock_digits;
    bool has_serials;
    bool all_readable, all_like_unix;
} time_survey;

/* From 1973 to 2030. As YYYYMMDDHH, these would be hours before 1900. */
static bool is_like_unix(const char *text)
{
    const size_t digits = count_digits(text);
    return text[digits] == '\0' &&
           (digits == 9 || ((digits == 10 || digits == 13) && strncmp(text, "19", 2) < 0));
}

static time_survey survey_texts(const input_timeline *timeline)
{
    time_survey survey = {.all_readable = true, .all_like_unix = true};
    memset(survey.of_order, 0xFF, sizeof survey.of_order);
    const time_rules rules = {.day_of_year = timeline->day_of_year};
    for (uint32_t i = 0; i < timeline->texts.count; i++) {
        const char *text = dictionary_key(&timeline->texts, i);
        parsed_time time;
        const bool readable = timetext_parse(text, &rules, &time);
        const bool is_needed = timeline->entries[i].is_needed;
        if (readable && survey.of_order[time.order] == NO_INDEX &&
            (is_needed || time.order >= ORDER_DAY_FIRST))
            survey.of_order[time.order] = i;
        if ((readable || is_needed) && time.clock_digits > survey.clock_digits)
            survey.clock_digits = time.clock_digits;
        if (is_needed) {
            survey.has_serials |= readable && time.is_serial;
            survey.all_readable &= readable;
            survey.all_like_unix &= is_like_unix(text);
        }
    }
    return survey;
}

static bool settle_order(const input_timeline *timeline, const time_survey *survey,
                         reporter *report, time_rules *rules)
{
    const uint32_t day = survey->of_order[ORDER_DAY_FIRST];
    const uint32_t month = survey->of_order[ORDER_MONTH_FIRST];
    const uint32_t either = survey->of_order[ORDER_EITHER];
    if (day != NO_INDEX && month != NO_INDEX)
        return FAIL("%s: %s has the day first, but %s has the month first. Write all dates alike.",
                    place_of(timeline, &timeline->entries[day]).text,
                    SHOWN(dictionary_key(&timeline->texts, day)),
                    SHOWN(dictionary_key(&timeline->texts, month)));
    if (day == NO_INDEX && month == NO_INDEX && either != NO_INDEX)
        return FAIL("%s: %s may have the day or the month first, and no other date settles it. "
                    "Give the form with -tformat, such as %%d/%%m/%%Y or \"%%m/%%d/%%Y %%H:%%M\".",
                    place_of(timeline, &timeline->entries[either]).text,
                    SHOWN(dictionary_key(&timeline->texts, either)));
    rules->month_first = month != NO_INDEX;
    if (day != NO_INDEX || month != NO_INDEX)
        report_note(report, "Dates have the %s first, as %s shows.",
                    rules->month_first ? "month" : "day",
                    SHOWN(dictionary_key(&timeline->texts, rules->month_first ? month : day)));
    else if (survey->of_order[ORDER_DOTTED] != NO_INDEX)
        report_note(report, "Guessed that dates with dots have the day first.");
    return true;
}

static bool settle_rules(input_timeline *timeline, reporter *report, time_rules *rules)
{
    const time_survey survey = survey_texts(timeline);
    if (survey.all_like_unix && !survey.all_readable) {
        timeline->format = "unix";
        report_note(report, "Guessed -tformat unix: times count from 1970.");
        return true;
    }
    if (survey.has_serials)
        report_note(report, "Guessed -tformat excel: times count days from 1900.");
    rules->clock_digits = survey.clock_digits;
    return settle_order(timeline, &survey, report, rules);
}

static bool refuse_text(const input_timeline *timeline, uint32_t index)
{
    const table_place place = place_of(timeline, &timeline->entries[index]);
    const excerpt text = excerpt_of(dictionary_key(&timeline->texts, index), 60);
    if (timeline->format)
        return FAIL("%s: the time \"%s\" does not fit -tformat %s, or is no real date.", place.text,
                    text.text, timeline->format);
    return FAIL("%s: cannot read \"%s\" as a time. Mend it, give its form with -tformat (such as "
                "\"%%d/%%m/%%y %%H:%%M\"), or name other fields with -tfield (none for no time).",
                place.text, text.text);
}

static bool place_local_time(input_timeline *timeline, uint32_t index, const parsed_time *time)
{
    timeline_entry *entry = &timeline->entries[index];
    double utc[2];
    const int count = time_zone_instants(timeline->zone, time->local, utc);
    entry->time = utc[0];
    entry->again = count == 2 && time->has_clock ? utc[1] : NAN;
    return count > 0 || !entry->is_needed || !time->has_clock ||
           FAIL("%s: there is no %s in %s, since the clocks went forward. If the station's clock "
                "keeps one "
                "time all year, give its offset with -tz; or else mend the row.",
                place_of(timeline, entry).text, SHOWN(dictionary_key(&timeline->texts, index)),
                timeline->zone_name);
}

time_period timeline_period_beside(double time, double length, bool is_end, const time_zone *zone)
{
    const double other = kpi_step_beside(time, length, is_end ? -1 : 1, zone);
    return (time_period){fmax(fmin(time, other), KPI_MIN_TIME),
                         fmin(fmax(time, other), KPI_MAX_TIME + 1)};
}

/* The text behind the time's is a length, or CF's bounds as start/end. A day follows the clocks
 * only where the time itself does. */
static void read_period(input_timeline *timeline, uint32_t index, bool is_local)
{
    timeline_entry *entry = &timeline->entries[index];
    const char *time = dictionary_key(&timeline->texts, index);
    if (strlen(time) + 1 >= dictionary_key_size(&timeline->texts, index))
        return;
    char text[MAX_TIME_TEXT];
    CPLStrlcpy(text, time + strlen(time) + 2, sizeof text);
    char *slash = strchr(text, '/');
    time_period bounds;
    double length = 0;
    if (slash) {
        *slash = '\0';
        if (isotime_parse(text, &bounds.start) && isotime_parse(slash + 1, &bounds.end) &&
            bounds.start != bounds.end)
            entry->period =
                (time_period){fmin(bounds.start, bounds.end), fmax(bounds.start, bounds.end)};
    } else if (table_length_of(text, &length)) {
        entry->period =
            timeline_period_beside(entry->time, length, timeline->stamp == KPI_STAMP_END,
                                   is_local ? timeline->zone : NULL);
    }
}

/* Hours that are numbered from 1 to 24 name the hour that has ended. */
static void guess_stamp(input_timeline *timeline, reporter *report)
{
    if (!timeline->is_summed || timeline->has_periods || timeline->is_stamp_given)
        return;
    timeline->has_periods = true;
    timeline->stamp = KPI_STAMP_END;
    report_note(report, "Guessed -stamp end, since the days end with hour 24 and have no hour 0.");
}

bool timeline_resolve(input_timeline *timeline, reporter *report)
{
    time_rules rules = {.day_of_year = timeline->day_of_year};
    if (!timeline->format && !settle_rules(timeline, report, &rules))
        return false;
    bool has_bare_clocks = false, has_hour_0 = false, has_hour_24 = false;
    for (uint32_t i = 0; i < timeline->texts.count; i++) {
        const char *text = dictionary_key(&timeline->texts, i);
        timeline_entry *entry = &timeline->entries[i];
        parsed_time time;
        const bool readable = timeline->format
                                  ? timetext_parse_format(text, timeline->format, &time)
                                  : timetext_parse(text, &rules, &time);
        entry->time = readable ? time.local - time.offset : NAN;
        if (readable && isnan(time.offset) && !place_local_time(timeline, i, &time))
            return false;
        has_bare_clocks |= readable && isnan(time.offset) && time.has_clock;
        if (!(entry->time >= KPI_MIN_TIME && entry->time <= KPI_MAX_TIME))
            entry->time = NAN;
        if (isnan(entry->time) && entry->is_needed)
            return refuse_text(timeline, i);
        if (isnan(entry->time))
            continue;
        read_period(timeline, i, isnan(time.offset));
        has_hour_24 |= time.is_hour_24;
        has_hour_0 |= time.has_clock && !time.is_hour_24 && fmod(time.local, 86400) == 0;
    }
    if (has_hour_24 && !has_hour_0)
        guess_stamp(timeline, report);
    if (has_bare_clocks && !timeline->zone && *timeline->local_heading.text)
        report_note(report,
                    "The times in %s are called local, but are taken as UTC. Give their zone "
                    "with -tz, such as -tz Europe/Helsinki.",
                    timeline->local_heading.text);
    return true;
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
