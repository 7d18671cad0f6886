/* Scans the words that a time may hold. */
#include "input/parse/time_parts.h"

#include "base/scan.h"

#define DAY 86400

static int scan_name(const char **cursor, const char *const *names)
{
    for (int i = 0; is_letter(**cursor) && names[i]; i++) {
        const char brief[] = {names[i][0], names[i][1], names[i][2], '\0'};
        const char *at = *cursor;
        if ((scan_word(&at, names[i]) || scan_word(&at, brief)) && !is_letter(*at)) {
            *cursor = at;
            return i + 1;
        }
    }
    return 0;
}

bool timetext_scan_month(const char **cursor, int *month)
{
    static const char *const names[] = {"january",  "february", "march",  "april",     "may",
                                        "june",     "july",     "august", "september", "october",
                                        "november", "december", "sept",   NULL};
    const int found = scan_name(cursor, names);
    if (found)
        *month = found == 13 ? 9 : found;
    return found != 0;
}

bool timetext_scan_weekday(const char **cursor)
{
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday",    NULL};
    return scan_name(cursor, names) != 0;
}

bool timetext_scan_zone(const char **cursor, double *offset)
{
    const char *at = *cursor;
    const bool named = scan_word(&at, "utc") || scan_word(&at, "gmt") || scan_word(&at, "z");
    const int sign = *at == '-' ? -1 : 1;
    int hours = 0, minutes = 0;
    if (scan_one_of(&at, "+-")) {
        if (!scan_integer(&at, count_digits(at) == 3 ? 1 : 2, &hours))
            return false;
        if ((scan_one_of(&at, ":") || is_digit(*at)) &&
            (count_digits(at) != 2 || !scan_integer(&at, 2, &minutes)))
            return false;
    } else if (!named) {
        return false;
    }
    if (hours > 14 || minutes > 59)
        return false;
    *offset = sign * (hours * 3600 + minutes * 60);
    *cursor = at;
    return true;
}

bool timetext_day_of_year(int year, int day, double *time)
{
    double last = 0;
    if (!isotime_from_date((isotime_date){year, 1, 1}, time) ||
        !isotime_from_date((isotime_date){year, 12, 31}, &last))
        return false;
    *time += (day - 1.0) * DAY;
    return day >= 1 && *time <= last;
}
