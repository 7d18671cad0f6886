/* Reads the texts of an input's times, and their periods, under the rules that suit them all. */
#include "input/readings/time_reading.h"

#include "base/scan.h"
#include "input/parse/timetext.h"

#include <cpl_string.h>
#include <kpi.h>
#include <math.h>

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
                    timeline_place_of(timeline, &timeline->entries[day]).text,
                    SHOWN(dictionary_key(&timeline->texts, day)),
                    SHOWN(dictionary_key(&timeline->texts, month)));
    if (day == NO_INDEX && month == NO_INDEX && either != NO_INDEX)
        return FAIL("%s: %s may have the day or the month first, and no other date settles it. "
                    "Give the form with -tformat, such as %%d/%%m/%%Y or \"%%m/%%d/%%Y %%H:%%M\".",
                    timeline_place_of(timeline, &timeline->entries[either]).text,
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
    const table_place place = timeline_place_of(timeline, &timeline->entries[index]);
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
                timeline_place_of(timeline, entry).text,
                SHOWN(dictionary_key(&timeline->texts, index)), timeline->zone_name);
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
