/* The yearly rule of a time zone, as POSIX spells it and as the files of the tz database end. */
#include "time/zone_rule.h"

#include "base/scan.h"
#include "time/isotime.h"

#include <math.h>

#define DAY 86400

static bool scan_abbreviation(const char **cursor)
{
    const char *start = *cursor;
    if (scan_one_of(cursor, "<")) {
        *cursor += strcspn(*cursor, ">");
        return scan_one_of(cursor, ">");
    }
    while (is_letter(**cursor))
        ++*cursor;
    return *cursor - start >= 3;
}

static bool scan_span(const char **cursor, double *seconds)
{
    const int sign = **cursor == '-' ? -1 : 1;
    int parts[3] = {0};
    scan_one_of(cursor, "+-");
    bool ok = scan_integer(cursor, 3, &parts[0]);
    for (int i = 1; ok && i < 3 && scan_one_of(cursor, ":"); i++)
        ok = scan_integer(cursor, 2, &parts[i]);
    *seconds = sign * (parts[0] * 3600 + parts[1] * 60 + parts[2]);
    return ok;
}

/* POSIX counts west of UTC. */
static bool scan_offset(const char **cursor, double *offset)
{
    const bool ok = scan_span(cursor, offset);
    *offset = 0 - *offset;
    return ok && fabs(*offset) < DAY;
}

static bool scan_change(const char **cursor, clock_change *change)
{
    *change = (clock_change){.clock = 2 * 3600};
    if (!scan_one_of(cursor, ","))
        return false;
    if (scan_one_of(cursor, "MJ"))
        change->form = (*cursor)[-1];
    if (change->form == 'M' &&
        !(scan_integer(cursor, 2, &change->month) && scan_one_of(cursor, ".") &&
          scan_integer(cursor, 1, &change->week) && scan_one_of(cursor, ".") &&
          change->month >= 1 && change->month <= 12 && change->week >= 1 && change->week <= 5))
        return false;
    return scan_integer(cursor, 3, &change->day) &&
           change->day <= (change->form == 'M' ? 6 : 365) &&
           (!scan_one_of(cursor, "/") || scan_span(cursor, &change->clock));
}

bool zone_rule_parse(const char *text, zone_rule *rule)
{
    *rule = (zone_rule){0};
    if (!scan_abbreviation(&text) || !scan_offset(&text, &rule->standard))
        return false;
    rule->summer = rule->standard + (*text ? 3600 : 0);
    return *text == '\0' ||
           (scan_abbreviation(&text) && (*text == ',' || scan_offset(&text, &rule->summer)) &&
            scan_change(&text, &rule->start) && scan_change(&text, &rule->end) && *text == '\0');
}

static double local_time_of(const clock_change *change, int year)
{
    const bool after_february = change->form == 'J' && change->day >= 60;
    const int month = change->form == 'M' ? change->month : after_february ? 3 : 1;
    double first = 0;
    isotime_from_date((isotime_date){year, month, 1}, &first);
    int days = change->day - (after_february ? 60 : change->form == 'J');
    if (change->form == 'M') {
        const int weekday = ((int)(first / DAY) % 7 + 11) % 7; /* 1970 began on a Thursday */
        days = (change->day - weekday + 7) % 7 + 7 * (change->week - 1);
        days -= isotime_to_date(first + days * DAY).month != month ? 7 : 0;
    }
    return first + days * DAY + change->clock;
}

double zone_rule_offset(const zone_rule *rule, double utc)
{
    if (rule->summer == rule->standard)
        return rule->standard;
    const int year = isotime_to_date(utc + rule->standard).year;
    const double start = local_time_of(&rule->start, year) - rule->standard;
    const double end = local_time_of(&rule->end, year) - rule->summer;
    const bool is_summer = start < end ? utc >= start && utc < end : utc >= start || utc < end;
    return is_summer ? rule->summer : rule->standard;
}
