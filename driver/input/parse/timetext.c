/* Works out the form of a date and its clock from the text. */
#include "input/parse/timetext.h"

#include "base/scan.h"
#include "input/parse/timeformat.h"

#include <math.h>

#define DAY 86400

/* Numbers that are all digits pass for dates only in these years. */
#define FIRST_LIKELY_YEAR 1000
#define LAST_LIKELY_YEAR 2399

/* Reads a whole run of digits, if it has from `least` to `most`. */
static bool scan_run(const char **cursor, size_t least, size_t most, int *value)
{
    const size_t count = count_digits(*cursor);
    return count >= least && count <= most && scan_integer(cursor, most, value);
}

static void scan_date_gap(const char **cursor)
{
    if (!scan_one_of(cursor, "-/._,") && !scan_word(cursor, "年"))
        scan_word(cursor, "月");
    scan_blanks(cursor);
}

/* 2024, 2024-03, 2024/3/1, 2024 Mar 1, 2024年3月1日. */
static bool scan_year_first(const char **cursor, const time_rules *rules, parsed_time *time)
{
    isotime_date date = {0, 1, 1};
    scan_integer(cursor, 4, &date.year);
    const char mark = **cursor;
    scan_date_gap(cursor);
    if (**cursor == '\0')
        return date.year >= FIRST_LIKELY_YEAR && date.year <= LAST_LIKELY_YEAR &&
               isotime_from_date(date, &time->local);
    if (rules->day_of_year || count_digits(*cursor) == 3)
        return mark != '.' && mark != ',' && scan_run(cursor, 1, 3, &date.day) &&
               timetext_day_of_year(date.year, date.day, &time->local);
    if (!scan_run(cursor, 1, 2, &date.month) && !timetext_scan_month(cursor, &date.month))
        return false;
    scan_date_gap(cursor);
    /* 2024.10 is as likely a fraction of the year. */
    if (**cursor == '\0' ? mark == '.' || mark == ',' : !scan_run(cursor, 1, 2, &date.day))
        return false;
    scan_word(cursor, "日");
    return isotime_from_date(date, &time->local);
}

static date_order order_of(int first, int second, char mark)
{
    if (first > 12 || second > 12)
        return first > 12 ? ORDER_DAY_FIRST : ORDER_MONTH_FIRST;
    if (first == second)
        return ORDER_PLAIN;
    return mark == '.' ? ORDER_DOTTED : ORDER_EITHER;
}

/* 31/01/2024, 1/31/2024, 31 Jan 2024, Jan 31, 2024, Jan 2024, 01/2024. */
static bool scan_year_last(const char **cursor, const time_rules *rules, parsed_time *time)
{
    int first = 0, second = 1, year = 0;
    bool month_first = timetext_scan_month(cursor, &first), named = month_first;
    if (!named && !scan_run(cursor, 1, 2, &first))
        return false;
    const char mark = **cursor;
    scan_date_gap(cursor);
    if (count_digits(*cursor) == 4) {
        scan_integer(cursor, 4, &year);
        return (named || (mark != '.' && mark != ',')) && **cursor == '\0' &&
               isotime_from_date((isotime_date){year, first, 1}, &time->local);
    }
    if (!named && timetext_scan_month(cursor, &second))
        named = true;
    else if (!scan_run(cursor, 1, 2, &second))
        return false;
    scan_date_gap(cursor);
    if (!scan_run(cursor, 4, 4, &year))
        return false;
    if (!named) {
        time->order = order_of(first, second, mark);
        month_first = second > 12 || (first <= 12 && rules->month_first);
    }
    const isotime_date date = {year, month_first ? first : second, month_first ? second : first};
    return isotime_from_date(date, &time->local);
}

/* 202403, 2024061, 20240301; in longer runs the clock follows at once. */
static bool scan_compact(const char **cursor, parsed_time *time)
{
    const size_t digits = count_digits(*cursor);
    isotime_date date = {0, 1, 1};
    scan_integer(cursor, 4, &date.year);
    if (date.year < FIRST_LIKELY_YEAR || date.year > LAST_LIKELY_YEAR)
        return false;
    if (digits == 7)
        return scan_integer(cursor, 3, &date.day) &&
               timetext_day_of_year(date.year, date.day, &time->local);
    scan_integer(cursor, 2, &date.month);
    if (digits > 6)
        scan_integer(cursor, 2, &date.day);
    return digits % 2 == 0 && (digits > 6 || **cursor == '\0') &&
           isotime_from_date(date, &time->local);
}

/* A run of digits that is hh, hhmm or hhmmss once padded to `width`. */
static bool scan_packed_clock(const char **cursor, size_t width, int parts[3])
{
    int packed = 0;
    if (width > 6 || !scan_run(cursor, 1, width, &packed))
        return false;
    for (size_t i = width / 2; i-- > 0; packed /= 100)
        parts[i] = packed % 100;
    return true;
}

/* Returns how many of hour, minute and second were read. */
static size_t scan_clock_parts(const char **cursor, bool padded, const time_rules *rules,
                               parsed_time *time, int parts[3])
{
    const size_t digits = count_digits(*cursor);
    const char *after = *cursor + digits;
    if (digits <= 2 && scan_one_of(&after, ":h_ ") && is_digit(*after)) {
        size_t count = 0;
        while (count < 3 && scan_run(cursor, 1, 2, &parts[count]))
            if (++count < 3 && **cursor && is_digit((*cursor)[1]))
                scan_one_of(cursor, ":h_ ");
        return count;
    }
    size_t width = digits + digits % 2;
    if (!padded) {
        time->clock_digits = width <= 6 ? (int)width : 0;
        width = rules->clock_digits ? (size_t)rules->clock_digits : width;
    }
    return scan_packed_clock(cursor, width, parts) ? width / 2 : 0;
}

static bool scan_clock(const char **cursor, bool padded, const time_rules *rules, parsed_time *time)
{
    int parts[3] = {0};
    const size_t count = scan_clock_parts(cursor, padded, rules, time, parts);
    const double fraction = count == 3 && scan_one_of(cursor, ".,") ? scan_decimals(cursor) : 0;
    if (count == 1 && !scan_one_of(cursor, "hH"))
        scan_word(cursor, "时");
    scan_blanks(cursor);
    const bool morning = scan_word(cursor, "am"), evening = !morning && scan_word(cursor, "pm");
    if (morning || evening) {
        if (parts[0] > 12)
            return false;
        parts[0] = parts[0] % 12 + (evening ? 12 : 0);
    }
    const double seconds = parts[0] * 3600 + parts[1] * 60 + parts[2] + fraction;
    time->local += seconds;
    time->has_clock = true;
    time->is_hour_24 = seconds == DAY;
    return count > 0 && parts[1] < 60 && parts[2] <= 60 && seconds <= DAY;
}

static bool ends_with_zone(const char *text, parsed_time *time)
{
    scan_blanks(&text);
    return *text == '\0' || (time_zone_scan_offset(&text, &time->offset) && *text == '\0');
}

static bool scan_date(const char **cursor, const time_rules *rules, parsed_time *time)
{
    if (timetext_scan_weekday(cursor))
        scan_date_gap(cursor);
    const size_t digits = count_digits(*cursor);
    if (digits > 5)
        return scan_compact(cursor, time);
    return digits == 4 ? scan_year_first(cursor, rules, time) : scan_year_last(cursor, rules, time);
}

bool timetext_parse(const char *text, const time_rules *rules, parsed_time *time)
{
    if (count_digits(text) == 5)
        return timetext_parse_format(text, "excel", time);
    *time = (parsed_time){.offset = NAN};
    if (!scan_date(&text, rules, time))
        return false;
    const bool padded = is_digit(*text) || scan_one_of(&text, "Tt");
    if (!padded && *text && (is_digit(text[1]) || text[1] == ' '))
        scan_one_of(&text, "_,:");
    scan_blanks(&text);
    if (is_digit(*text) && !scan_clock(&text, padded, rules, time))
        return false;
    /* In 2024-03-01-06 the last number is no offset. */
    return (time->has_clock || *text != '-') && ends_with_zone(text, time);
}

bool timetext_is_clock(const char *text)
{
    parsed_time time = {0};
    return is_digit(*text) && scan_clock(&text, false, &(time_rules){0}, &time) &&
           ends_with_zone(text, &time);
}

static bool is_time_between(const char *name, size_t start, size_t end, const char *format)
{
    char text[80] = {0};
    parsed_time time;
    if (end <= start || end - start >= sizeof text)
        return false;
    memcpy(text, name + start, end - start);
    if (format)
        return timetext_parse_format(text, format, &time);
    /* Five digits within a name are an id more often than a day. */
    return timetext_parse(text, &(time_rules){0}, &time) &&
           (!time.is_serial || (start == 0 && name[end] == '\0'));
}

/* A time starts or ends only where a run of digits or of letters does. */
static bool is_edge(const char *name, size_t at)
{
    return at == 0 || !((is_digit(name[at - 1]) && is_digit(name[at])) ||
                        (is_letter(name[at - 1]) && is_letter(name[at])));
}

bool timetext_find(const char *name, const char *format, size_t *start, size_t *length)
{
    const size_t size = strlen(name);
    size_t digits_end = size;
    while (digits_end > 0 && !is_digit(name[digits_end - 1]))
        digits_end--;
    for (*start = 0; *start < digits_end; ++*start) {
        if (!is_edge(name, *start))
            continue;
        *length = size - *start;
        if (is_time_between(name, *start, size, format))
            return true;
        *length = digits_end - *start;
        if (digits_end < size && is_time_between(name, *start, digits_end, format))
            return true;
        /* The year of an unreadable date, such as 2024-13-2020 or 1991-2000, is not the time. */
        if (count_digits(name + *start) >= 4)
            return false;
    }
    return false;
}
