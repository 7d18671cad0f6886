/* The part of cf.h about units of time. */
#include "common/scan.h"
#include "input/parse/timetext.h"
#include "input/table/cf.h"

#include <kpi.h>
#include <math.h>

#define DAY 86400
#define FIRST_GREGORIAN_DAY (-12219292800.0) /* 1582-10-15 */

static bool read_unit(const char *word, cf_time_units *parsed)
{
    static const struct {
        const char *words;
        double seconds;
        int months;
    } units[] = {{" nanoseconds ", 1e-9, 0},
                 {" microseconds ", 1e-6, 0},
                 {" milliseconds ms ", 1e-3, 0},
                 {" seconds second secs sec s ", 1, 0},
                 {" minutes minute mins min ", 60, 0},
                 {" hours hour hrs hr h ", 3600, 0},
                 {" days day d ", DAY, 0},
                 {" weeks week ", 7 * DAY, 0},
                 {" months month ", 0, 1},
                 {" years year ", 0, 12}};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (is_listed(word, units[i].words)) {
            *parsed = (cf_time_units){0, units[i].seconds, units[i].months};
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

static bool read_origin(const char *text, bool is_proleptic, double *origin)
{
    /* UDUNITS allows 1-1-1, and an offset of 0:00 without a sign. */
    char padded[sizeof(excerpt)];
    const size_t digits = count_digits(text);
    snprintf(padded, sizeof padded, "%.*s%s", digits < 4 ? 4 - (int)digits : 0, "0000", text);
    char *last = strrchr(padded, ' ');
    if (last && last != strchr(padded, ' ') && last[strspn(last, " 0:")] == '\0')
        *last = '\0';
    parsed_time time;
    if (!timetext_parse(padded, &(time_rules){0}, &time) || time.is_serial)
        return false;
    *origin = time.local - (isnan(time.offset) ? 0 : time.offset);
    if (!is_proleptic && time.local < FIRST_GREGORIAN_DAY)
        *origin += julian_lag(isotime_to_date(time.local)) * DAY;
    return true;
}

bool cf_parse_time_units(const char *units, const char *calendar, cf_time_units *parsed)
{
    const char *origin = strstr(units, " since ");
    const bool is_proleptic = EQUAL(calendar, "proleptic_gregorian");
    if (!origin || (*calendar && !is_proleptic && !EQUAL(calendar, "standard") &&
                    !EQUAL(calendar, "gregorian")))
        return false;
    folded_name unit = names_fold(units);
    unit.text[strcspn(unit.text, " ")] = '\0';
    scan_word(&origin, " since ");
    scan_blanks(&origin);
    return read_unit(unit.text, parsed) && read_origin(origin, is_proleptic, &parsed->origin);
}

double cf_time_of(const cf_time_units *units, double amount)
{
    double time = units->origin + amount * units->seconds;
    if (units->months && fabs(amount) < 1e6) {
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
    return time >= KPI_MIN_TIME && time <= KPI_MAX_TIME ? time : NAN;
}
