/* -tformat. The C library's strptime follows the locale, and knows neither hour 24 nor %f. */
#include "input/parse/timeformat.h"

#include "base/scan.h"
#include "input/parse/number.h"

#include <kpi.h>
#include <math.h>

#define DAY 86400
#define EXCEL_1970 25569    /* the serial number of 1970-01-01 */
#define EXCEL_MARCH_1900 61 /* Excel counts a 29 February before it */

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

bool timetext_day_of_year(int year, int day, double *time)
{
    double last = 0;
    if (!isotime_from_date((isotime_date){year, 1, 1}, time) ||
        !isotime_from_date((isotime_date){year, 12, 31}, &last))
        return false;
    *time += (day - 1.0) * DAY;
    return day >= 1 && *time <= last;
}

typedef struct {
    isotime_date date;
    int day_of_year; /* -1 if not given */
    int hour, minute, second;
    int half_day; /* 0 or 12 hours from %p; -1 if not given */
    double fraction, offset;
    bool has_year, has_clock;
} time_pieces;

static bool scan_date_piece(const char **cursor, char letter, time_pieces *pieces)
{
    switch (letter) {
    case 'Y':
        return pieces->has_year = scan_integer(cursor, 4, &pieces->date.year);
    case 'y':
        pieces->has_year = scan_integer(cursor, 2, &pieces->date.year);
        pieces->date.year += pieces->date.year < 69 ? 2000 : 1900;
        return pieces->has_year;
    case 'm':
        return scan_integer(cursor, 2, &pieces->date.month);
    case 'b':
    case 'B':
    case 'h':
        return timetext_scan_month(cursor, &pieces->date.month);
    case 'd':
    case 'e':
        return scan_integer(cursor, 2, &pieces->date.day);
    case 'j':
        return scan_integer(cursor, 3, &pieces->day_of_year);
    case 'a':
    case 'A':
        return timetext_scan_weekday(cursor);
    default:
        return letter == '%' && scan_one_of(cursor, "%");
    }
}

static bool scan_piece(const char **cursor, char letter, time_pieces *pieces)
{
    scan_blanks(cursor);
    switch (letter) {
    case 'H':
    case 'I':
    case 'k':
        return pieces->has_clock = scan_integer(cursor, 2, &pieces->hour);
    case 'M':
        return scan_integer(cursor, 2, &pieces->minute);
    case 'S':
        return scan_integer(cursor, 2, &pieces->second);
    case 'f':
        pieces->fraction = scan_decimals(cursor);
        return true;
    case 'p':
        pieces->half_day = to_lower(**cursor) == 'p' ? 12 : 0;
        return scan_word(cursor, "am") || scan_word(cursor, "pm");
    case 'z':
    case 'Z':
        return time_zone_scan_offset(cursor, &pieces->offset);
    default:
        return scan_date_piece(cursor, letter, pieces);
    }
}

static const char *expansion_of(char letter)
{
    static const char letters[] = "FDTR";
    static const char *const expansions[] = {"%Y-%m-%d", "%m/%d/%y", "%H:%M:%S", "%H:%M"};
    const char *found = letter ? strchr(letters, letter) : NULL;
    return found ? expansions[found - letters] : NULL;
}

static bool scan_format(const char **cursor, const char *format, time_pieces *pieces)
{
    for (; *format; format++) {
        if (*format == ' ') {
            scan_blanks(cursor);
        } else if (*format != '%') {
            if (to_lower(**cursor) != to_lower(*format))
                return false;
            ++*cursor;
        } else {
            const char *expansion = expansion_of(*++format);
            if (expansion ? !scan_format(cursor, expansion, pieces)
                          : !scan_piece(cursor, *format, pieces))
                return false;
        }
    }
    return true;
}

static bool join_pieces(const time_pieces *pieces, parsed_time *time)
{
    const int hour = pieces->half_day < 0 ? pieces->hour : pieces->hour % 12 + pieces->half_day;
    const double seconds = hour * 3600 + pieces->minute * 60 + pieces->second + pieces->fraction;
    if (!pieces->has_year || pieces->minute > 59 || pieces->second > 60 || seconds > DAY ||
        (pieces->half_day >= 0 && pieces->hour > 12))
        return false;
    if (pieces->day_of_year < 0
            ? !isotime_from_date(pieces->date, &time->local)
            : !timetext_day_of_year(pieces->date.year, pieces->day_of_year, &time->local))
        return false;
    time->local += seconds;
    time->offset = pieces->offset;
    time->has_clock = pieces->has_clock;
    time->is_hour_24 = seconds == DAY;
    return true;
}

static bool parse_serial(const char *text, parsed_time *time)
{
    double days = 0;
    if (number_parse(text, ANY_NUMBER_STYLE, &days) != NUMBER_OK || days < 1)
        return false;
    /* Fractions of a day are stored rounded: 01:00 is 0.0416667. */
    time->local = round((days - EXCEL_1970 + (days < EXCEL_MARCH_1900)) * DAY);
    time->has_clock = days != floor(days);
    time->is_serial = true;
    return time->local <= KPI_MAX_TIME;
}

static bool parse_unix(const char *text, parsed_time *time)
{
    if (number_parse(text, ANY_NUMBER_STYLE, &time->local) != NUMBER_OK)
        return false;
    /* No reading is from beyond the year 5000, so such numbers are milliseconds. */
    if (fabs(time->local) >= 1e11)
        time->local /= 1000;
    time->offset = 0;
    time->has_clock = true;
    return time->local >= KPI_MIN_TIME && time->local <= KPI_MAX_TIME;
}

bool timetext_parse_format(const char *text, const char *format, parsed_time *time)
{
    *time = (parsed_time){.offset = NAN};
    if (strcmp(format, "excel") == 0)
        return parse_serial(text, time);
    if (strcmp(format, "unix") == 0 || strcmp(format, "%s") == 0)
        return parse_unix(text, time);
    time_pieces pieces = {.date = {0, 1, 1}, .day_of_year = -1, .half_day = -1, .offset = NAN};
    return scan_format(&text, format, &pieces) && *text == '\0' && join_pieces(&pieces, time);
}
