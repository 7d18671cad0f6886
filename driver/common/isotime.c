#include "common/isotime.h"

#include "common/scan.h"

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

static bool skip(const char **cursor, const char *characters)
{
    if (**cursor == '\0' || !strchr(characters, **cursor))
        return false;
    ++*cursor;
    return true;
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
    if (skip(&text, "Zz"))
        return text;
    const int sign = *text == '-' ? -1 : 1;
    int hours = 0, minutes = 0;
    if (!skip(&text, "+-") || !read_digits(&text, 2, &hours))
        return NULL;
    if ((skip(&text, ":") || is_digit(*text)) && !read_digits(&text, 2, &minutes))
        return NULL;
    if (hours > 23 || minutes > 59)
        return NULL;
    *offset = sign * (hours * 3600 + minutes * 60);
    return text;
}

static bool read_date(const char **cursor, isotime_date *date)
{
    *date = (isotime_date){0, 1, 1};
    if (!read_digits(cursor, 4, &date->year))
        return false;
    if (is_digit(**cursor))
        return read_digits(cursor, 2, &date->month) && read_digits(cursor, 2, &date->day);
    if (**cursor == '\0')
        return true;
    if (!skip(cursor, "-") || !read_digits(cursor, 2, &date->month))
        return false;
    return **cursor == '\0' || (skip(cursor, "-") && read_digits(cursor, 2, &date->day));
}

/* hh[:mm[:ss]], the colons optional, and a fraction of the last part. */
static bool read_clock(const char **cursor, double *seconds)
{
    int part = 0, unit = 3600;
    if (!read_digits(cursor, 2, &part))
        return false;
    *seconds = part * unit;
    while (unit > 1 && (skip(cursor, ":") || is_digit(**cursor))) {
        unit /= 60;
        if (!read_digits(cursor, 2, &part) || part > (unit == 1 ? 60 : 59))
            return false;
        *seconds += part * unit;
    }
    *seconds += read_fraction(cursor) * unit;
    return *seconds <= DAY;
}

bool isotime_parse(const char *text, double *time)
{
    isotime_date date;
    double midnight = 0, seconds = 0, offset = 0;
    if (!read_date(&text, &date) || !isotime_from_date(date, &midnight))
        return false;
    if (skip(&text, "Tt ") && !read_clock(&text, &seconds))
        return false;
    if (*text != '\0')
        text = isotime_read_offset(text, &offset);
    const double result = midnight - offset + seconds;
    if (!text || *text != '\0' || result < KPI_MIN_TIME || result >= KPI_MAX_TIME + 1)
        return false;
    *time = result;
    return true;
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

bool isotime_parse_duration(const char *text, isotime_duration *duration)
{
    double date[4] = {0}, clock[3] = {0};
    if (!skip(&text, "Pp") || !read_amounts(&text, "YMWD", date))
        return false;
    if (skip(&text, "Tt") && (!is_digit(*text) || !read_amounts(&text, "HMS", clock)))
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
