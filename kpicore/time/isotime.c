/* Reads, writes and adds ISO 8601 times. GDAL's calendar (cpl_time.h) is not used, since Python
 * reads models through this without loading GDAL. */
#include "time/isotime.h"

#include "base/scan.h"

#include <kpi.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define DAY 86400
#define DAYS_FROM_YEAR_1_TO_1970 719162

static int days_in_month(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return days[month - 1] + (month == 2 && leap);
}

static int days_before_year(int year)
{
    const int past = year - 1;
    return 365 * past + past / 4 - past / 100 + past / 400 - DAYS_FROM_YEAR_1_TO_1970;
}

bool isotime_from_date(isotime_date date, double *time)
{
    if (date.year < 1 || date.year > 9999 || date.month < 1 || date.month > 12 || date.day < 1 ||
        date.day > days_in_month(date.year, date.month))
        return false;
    int days = days_before_year(date.year) + date.day - 1;
    for (int month = 1; month < date.month; month++)
        days += days_in_month(date.year, month);
    *time = (double)days * DAY;
    return true;
}

static double clamp_time(double time)
{
    return fmin(fmax(time, KPI_MIN_TIME), KPI_MAX_TIME + 0.999);
}

isotime_date isotime_to_date(double time)
{
    const int days = (int)floor(clamp_time(time) / DAY);
    isotime_date date = {(days + DAYS_FROM_YEAR_1_TO_1970) / 366 + 1, 1, 0};
    while (days_before_year(date.year + 1) <= days)
        date.year++;
    date.day = days - days_before_year(date.year) + 1;
    while (date.day > days_in_month(date.year, date.month))
        date.day -= days_in_month(date.year, date.month++);
    return date;
}

static bool read_digits(const char **cursor, int count, int *value)
{
    int sum = 0;
    for (int i = 0; i < count; i++) {
        if (!is_digit((*cursor)[i]))
            return false;
        sum = sum * 10 + ((*cursor)[i] - '0');
    }
    *cursor += count;
    *value = sum;
    return true;
}

/* The digits after a decimal sign, or 0 where there is none. */
static double read_fraction(const char **cursor)
{
    if ((**cursor != '.' && **cursor != ',') || !is_digit((*cursor)[1]))
        return 0;
    ++*cursor;
    return scan_decimals(cursor);
}

const char *isotime_read_offset(const char *text, double *offset)
{
    *offset = 0;
    if (scan_one_of(&text, "Zz"))
        return text;
    const int sign = scan_one_of(&text, "-") || scan_word(&text, "\u2212") ? -1 : 1;
    int hours = 0, minutes = 0;
    if ((sign > 0 && !scan_one_of(&text, "+")) || !read_digits(&text, 2, &hours))
        return NULL;
    if ((scan_one_of(&text, ":") || is_digit(*text)) && !read_digits(&text, 2, &minutes))
        return NULL;
    if (hours > 23 || minutes > 59)
        return NULL;
    *offset = sign * (hours * 3600 + minutes * 60);
    return text;
}

/* ww[-d]. A week belongs to the year that holds its Thursday. */
static bool read_week(const char **cursor, int year, double *midnight)
{
    int week = 0, day = 1;
    double fourth = 0; /* of January, which is always in week 1 */
    if (!read_digits(cursor, 2, &week) || !isotime_from_date((isotime_date){year, 1, 4}, &fourth))
        return false;
    if ((scan_one_of(cursor, "-") || is_digit(**cursor)) && !read_digits(cursor, 1, &day))
        return false;
    const double monday = fourth - fmod(fourth - KPI_MIN_TIME, 7 * DAY) + (week - 1) * 7.0 * DAY;
    *midnight = monday + (day - 1) * DAY;
    return week >= 1 && day >= 1 && day <= 7 && isotime_to_date(monday + 3 * DAY).year == year;
}

static bool read_day_of_year(const char **cursor, int year, double *midnight)
{
    int day = 0;
    if (!read_digits(cursor, 3, &day) || !isotime_from_date((isotime_date){year, 1, 1}, midnight))
        return false;
    *midnight += (day - 1) * DAY;
    return day >= 1 && day <= 337 + days_in_month(year, 2);
}

/* A year or a month alone has no time of day after it. */
static bool ends_date(const char *text)
{
    return strchr("Zz+", *text) != NULL;
}

static bool read_date(const char **cursor, double *midnight)
{
    isotime_date date = {0, 1, 1};
    if (!read_digits(cursor, 4, &date.year))
        return false;
    if (ends_date(*cursor))
        return isotime_from_date(date, midnight);
    const bool extended = scan_one_of(cursor, "-");
    if (scan_one_of(cursor, "Ww"))
        return read_week(cursor, date.year, midnight);
    if (count_digits(*cursor) == 3)
        return read_day_of_year(cursor, date.year, midnight);
    if (!read_digits(cursor, 2, &date.month))
        return false;
    if (extended && ends_date(*cursor))
        return isotime_from_date(date, midnight);
    return (!extended || scan_one_of(cursor, "-")) && read_digits(cursor, 2, &date.day) &&
           isotime_from_date(date, midnight);
}

/* hh[:mm[:ss]], the colons optional, and a fraction of the last part. */
static bool read_clock(const char **cursor, double *seconds)
{
    int part = 0, unit = 3600;
    if (!read_digits(cursor, 2, &part))
        return false;
    *seconds = part * unit;
    while (unit > 1 && (scan_one_of(cursor, ":") || is_digit(**cursor))) {
        unit /= 60;
        if (!read_digits(cursor, 2, &part) || part > (unit == 1 ? 60 : 59))
            return false;
        *seconds += part * unit;
    }
    *seconds += read_fraction(cursor) * unit;
    return *seconds <= DAY;
}

bool isotime_parse_zoned(const char *text, double *time, double *offset)
{
    double midnight = 0, seconds = 0, east = 0;
    if (!read_date(&text, &midnight) || (scan_one_of(&text, "Tt ") && !read_clock(&text, &seconds)))
        return false;
    const bool has_offset = *text != '\0';
    if (has_offset)
        text = isotime_read_offset(text, &east);
    const double result = midnight - east + seconds;
    if (!text || *text != '\0' || result < KPI_MIN_TIME || result >= KPI_MAX_TIME + 1)
        return false;
    *time = result;
    *offset = has_offset ? east : NAN;
    return true;
}

bool isotime_parse(const char *text, double *time)
{
    double offset = 0;
    return isotime_parse_zoned(text, time, &offset);
}

void isotime_format(double time, char text[ISOTIME_SIZE])
{
    const double milliseconds = round(clamp_time(time) * 1000);
    const double midnight = floor(milliseconds / (DAY * 1000.0)) * DAY;
    const isotime_date date = isotime_to_date(midnight);
    const int clock = (int)(milliseconds - midnight * 1000);
    const int length =
        snprintf(text, ISOTIME_SIZE, "%04d-%02d-%02dT%02d:%02d:%02dZ", date.year, date.month,
                 date.day, clock / 3600000, clock / 60000 % 60, clock / 1000 % 60);
    if (clock % 1000 != 0)
        snprintf(text + length - 1, (size_t)(ISOTIME_SIZE - length), ".%03dZ", clock % 1000);
}

/* Reads amounts whose letters come in the order of `letters`, each at most once. */
static bool read_amounts(const char **cursor, const char *letters, double amounts[])
{
    const char *allowed = letters;
    while (is_digit(**cursor)) {
        double amount = 0;
        for (; is_digit(**cursor); ++*cursor)
            amount = amount * 10 + (**cursor - '0');
        amount += read_fraction(cursor);
        const char upper = (char)(**cursor >= 'a' ? **cursor - 'a' + 'A' : **cursor);
        const char *letter = upper ? strchr(allowed, upper) : NULL;
        if (!letter)
            return false;
        amounts[letter - letters] = amount;
        allowed = letter + 1;
        ++*cursor;
    }
    return true;
}

/* The form that looks like a time: YYYY-MM-DD[Thh:mm:ss], or that without separators. */
static bool read_like_a_time(const char **cursor, double date[4], double *seconds)
{
    const char *text = *cursor;
    int years = 0, months = 0, days = 0;
    if (!read_digits(&text, 4, &years))
        return false;
    const bool extended = scan_one_of(&text, "-");
    if (!read_digits(&text, 2, &months) || (extended && !scan_one_of(&text, "-")) ||
        !read_digits(&text, 2, &days) || (*text != '\0' && to_lower(*text) != 't') || months > 12 ||
        days > 30 || (scan_one_of(&text, "Tt") && !read_clock(&text, seconds)))
        return false;
    date[0] = years;
    date[1] = months;
    date[3] = days;
    *cursor = text;
    return true;
}

static bool read_with_letters(const char **cursor, double date[4], double clock[3])
{
    return read_amounts(cursor, "YMWD", date) &&
           (!scan_one_of(cursor, "Tt") ||
            (is_digit(**cursor) && read_amounts(cursor, "HMS", clock)));
}

bool isotime_parse_duration(const char *text, isotime_duration *duration)
{
    double date[4] = {0}, clock[3] = {0};
    if (!scan_one_of(&text, "Pp") ||
        !(read_like_a_time(&text, date, &clock[2]) || read_with_letters(&text, date, clock)))
        return false;
    const double months = date[0] * 12 + date[1];
    const double seconds =
        (date[2] * 7 + date[3]) * DAY + clock[0] * 3600 + clock[1] * 60 + clock[2];
    if (*text != '\0' || months != floor(months) || months > 12 * 9999 ||
        seconds > KPI_MAX_TIME - KPI_MIN_TIME || months + seconds <= 0)
        return false;
    *duration = (isotime_duration){(int32_t)months, seconds};
    return true;
}

double isotime_add(double time, isotime_duration duration, int64_t count)
{
    if (duration.months != 0) {
        const isotime_date from = isotime_to_date(time);
        const double months = from.year * 12 + from.month - 1 + (double)count * duration.months;
        if (months < 12 || months >= 12 * 10000)
            return months < 12 ? -INFINITY : INFINITY;
        isotime_date to = {(int)months / 12, (int)months % 12 + 1, from.day};
        if (to.day > days_in_month(to.year, to.month))
            to.day = days_in_month(to.year, to.month);
        double start = 0, end = 0;
        isotime_from_date(from, &start);
        isotime_from_date(to, &end);
        time += end - start;
    }
    return time + (double)count * duration.seconds;
}
