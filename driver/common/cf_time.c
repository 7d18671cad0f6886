/* The CF conventions' units of time. */
#include "common/cf_time.h"

#include "base/scan.h"
#include "time/isotime.h"

#include <cpl_port.h>
#include <kpi.h>
#include <math.h>

#define DAY 86400
#define START_OF_2001 978307200.0
#define FIRST_GREGORIAN_DAY (-12219292800.0) /* 1582-10-15 */

static bool read_unit(const char **cursor, cf_time_units *parsed)
{
    static const struct {
        const char *words;
        double seconds;
        int months;
    } units[] = {{" nanoseconds nanosecond nsec ns ", 1e-9, 0},
                 {" microseconds microsecond usec us ", 1e-6, 0},
                 {" milliseconds millisecond millisec msecs msec ms ", 1e-3, 0},
                 {" seconds second secs sec s ", 1, 0},
                 {" minutes minute mins min ", 60, 0},
                 {" hours hour hrs hr h ", 3600, 0},
                 {" days day d ", DAY, 0},
                 {" weeks week ", 7 * DAY, 0},
                 {" months month ", 0, 1},
                 {" years year yr ", 0, 12}};
    char word[16] = "";
    for (size_t i = 0; i + 1 < sizeof word && is_letter(**cursor); i++)
        word[i] = to_lower(*(*cursor)++);
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (is_listed(word, units[i].words)) {
            *parsed = (cf_time_units){.seconds = units[i].seconds, .months = units[i].months};
            return true;
        }
    }
    return false;
}

/* How many days later a Julian date falls than the Gregorian one of the same name. */
static int julian_lag(isotime_date date)
{
    const int year = date.year - (date.month <= 2);
    return year / 100 - year / 400 - 2;
}

/* UDUNITS needs no leading zeros, as in 1-1-1. */
static bool read_date(const char **cursor, double *midnight)
{
    isotime_date date = {0, 1, 1};
    const bool is_packed = count_digits(*cursor) == 8;
    if (!scan_integer(cursor, 4, &date.year))
        return false;
    if ((is_packed || scan_one_of(cursor, "-/")) && scan_integer(cursor, 2, &date.month) &&
        (is_packed || scan_one_of(cursor, "-/")))
        scan_integer(cursor, 2, &date.day);
    return isotime_from_date(date, midnight);
}

/* The seconds of h, h:m or h:m:s, with or without colons; 0 if no digit is next. */
static double read_clock(const char **cursor)
{
    double seconds = 0;
    int part = 0;
    for (int unit = 3600; unit > 0 && scan_integer(cursor, 2, &part); unit /= 60) {
        seconds += unit * (part + (scan_one_of(cursor, ".") ? scan_decimals(cursor) : 0));
        scan_one_of(cursor, ":");
    }
    return seconds;
}

/* After a clock, an offset may lack its sign. */
static bool read_origin(const char *cursor, cf_time_units *parsed)
{
    if (!read_date(&cursor, &parsed->origin))
        return false;
    scan_one_of(&cursor, "Tt_");
    scan_blanks(&cursor);
    const double clock = read_clock(&cursor);
    scan_blanks(&cursor);
    if (scan_word(&cursor, "utc") || scan_word(&cursor, "gmt") || scan_word(&cursor, "z"))
        scan_blanks(&cursor);
    const double sign = *cursor == '-' ? -1 : 1;
    scan_one_of(&cursor, "+-");
    parsed->offset = sign * read_clock(&cursor);
    parsed->origin += clock;
    scan_blanks(&cursor);
    return *cursor == '\0' && clock <= DAY && fabs(parsed->offset) < DAY;
}

bool cf_parse_time_units(const char *units, const char *calendar, cf_time_units *parsed)
{
    const bool is_proleptic = EQUAL(calendar, "proleptic_gregorian");
    const double year = EQUAL(calendar, "julian")                                 ? 365.25
                        : EQUAL(calendar, "noleap") || EQUAL(calendar, "365_day") ? 365
                                                                                  : 0;
    if (*calendar && year == 0 && !is_proleptic && !EQUAL(calendar, "standard") &&
        !EQUAL(calendar, "gregorian"))
        return false;
    scan_blanks(&units);
    if (!read_unit(&units, parsed))
        return false;
    scan_blanks(&units);
    if (!scan_word(&units, "since "))
        return false;
    scan_blanks(&units);
    if (!read_origin(units, parsed))
        return false;
    parsed->year = parsed->months ? 0 : year;
    if (year == 0 && !is_proleptic && parsed->origin < FIRST_GREGORIAN_DAY)
        parsed->origin += julian_lag(isotime_to_date(parsed->origin)) * DAY;
    return true;
}

/* The real time with the date and the clock that such a calendar has `seconds` after the origin. */
static double time_of_same_date(const cf_time_units *units, double seconds)
{
    /* 2001 to 2004 are four Julian years, and 2001 is a year without a leap day. */
    const int cycle = units->year == 365 ? 1 : 4;
    const double length = cycle * units->year * DAY;
    isotime_date date = isotime_to_date(units->origin);
    const int cycles = (date.year - 1) / cycle;
    double midnight = 0, origin = 0, time = 0;
    isotime_from_date(date, &midnight);
    date.year += 2000 - cycles * cycle;
    if (!isotime_from_date(date, &origin) || !(fabs(seconds) <= KPI_MAX_TIME - KPI_MIN_TIME))
        return NAN;
    const double since = origin - START_OF_2001 + units->origin - midnight + seconds,
                 whole = floor(since / length), rest = since - whole * length;
    date = isotime_to_date(START_OF_2001 + rest);
    date.year += (cycles + (int)whole) * cycle - 2000;
    return isotime_from_date(date, &time) ? time + fmod(rest, DAY) : NAN;
}

double cf_time_of(const cf_time_units *units, double amount)
{
    double time = units->origin + amount * units->seconds;
    if (units->year > 0) {
        time = time_of_same_date(units, units->seconds > 1 ? round(amount * units->seconds)
                                                           : amount * units->seconds);
    } else if (units->months && fabs(amount) < 1e6) {
        const isotime_duration unit = {units->months, 0};
        const double whole = floor(amount);
        const double start = isotime_add(units->origin, unit, (int64_t)whole);
        const double end = isotime_add(units->origin, unit, (int64_t)whole + 1);
        time = start + (amount - whole) * (end - start);
    } else if (units->months) {
        return NAN;
    }
    /* A third of a day is not exact, least of all in single precision. */
    time = units->seconds > 1 ? round(time) : time;
    time -= units->offset;
    return time >= KPI_MIN_TIME && time <= KPI_MAX_TIME ? time : NAN;
}
