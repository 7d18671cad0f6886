/* Reads the option TIME: an ISO 8601 instant or interval. */
#include "view/time_span.h"

#include "base/scan.h"

#include <math.h>
#include <stdio.h>

#define PART_SIZE 80 /* twice the longest time to the nanosecond */

typedef struct {
    double start, end; /* NaN where it is open, or given by `length` */
    bool is_instant;
    bool follows_start, leads_to_end; /* of `length` */
    isotime_duration length;
    double offset; /* of the first time that is given; NaN if it has none */
} time_interval;

static bool is_open(const char *text)
{
    return *text == '\0' || strcmp(text, "..") == 0;
}

static size_t date_length(const char *text)
{
    return strcspn(text, "Tt Zz+");
}

static const char *clock_of(const char *time)
{
    const char *clock = time + date_length(time);
    return scan_one_of(&clock, "Tt ") ? clock : NULL;
}

/* Whether the end's date has the form of the last whole parts of the start's. */
static bool is_tail_of_date(const char *start, const char *end)
{
    const size_t whole = date_length(start), length = date_length(end);
    if (length + 4 > whole)
        return false;
    const size_t kept = whole - length;
    for (size_t i = 0; i < length; i++)
        if (is_digit(end[i]) ? !is_digit(start[kept + i])
                             : to_lower(end[i]) != to_lower(start[kept + i]))
            return false;
    return length == 0 || kept == 4 || !is_digit(start[kept - 1]) || (whole == 8 && kept == 6);
}

/* Puts the first `kept` bytes of the start before the end, which also inherits its offset. */
static bool complete(const char *start, size_t kept, const char *end, time_interval *interval)
{
    char text[2 * PART_SIZE];
    double offset = NAN;
    snprintf(text, sizeof text, "%.*s%s", (int)kept, start, end);
    if (!isotime_parse_zoned(text, &interval->end, &offset))
        return false;
    if (isnan(offset) && !isnan(interval->offset))
        interval->end -= interval->offset;
    return true;
}

static bool read_end(const char *start, const char *end, time_interval *interval)
{
    const char *clock = clock_of(start);
    const size_t digits = count_digits(end);
    if (clock && !clock_of(end)) {
        const bool is_like_clock = digits == count_digits(clock) && clock[digits] != ':';
        const bool is_date = end[digits] == '-' && (digits < 4 || start[4] == '-');
        if (end[digits] == ':' || (is_like_clock && !is_date))
            return complete(start, (size_t)(clock - start), end, interval);
        /* These could be a part of the clock as well as a day or a year. */
        if (end[digits] == '\0' && (digits == 2 || (digits == 4 && start[4] != '-')))
            return false;
    }
    return (is_tail_of_date(start, end) &&
            complete(start, date_length(start) - date_length(end), end, interval)) ||
           isotime_parse(end, &interval->end);
}

static bool read_parts(const char *first, const char *second, time_interval *interval)
{
    interval->leads_to_end = isotime_parse_duration(first, &interval->length);
    interval->follows_start =
        !interval->leads_to_end && isotime_parse_duration(second, &interval->length);
    const bool lacks_end = interval->follows_start || is_open(second);
    if (interval->leads_to_end || is_open(first))
        return lacks_end || isotime_parse_zoned(second, &interval->end, &interval->offset);
    return isotime_parse_zoned(first, &interval->start, &interval->offset) &&
           (lacks_end || read_end(first, second, interval));
}

static bool parse(const char *text, time_interval *interval)
{
    const char *separator = strchr(text, '/') ? strchr(text, '/') : strstr(text, "--");
    if (!separator) {
        interval->is_instant = isotime_parse_zoned(text, &interval->start, &interval->offset);
        interval->end = interval->start;
        return interval->is_instant;
    }
    const char *second = separator + (*separator == '/' ? 1 : 2);
    if (separator - text >= PART_SIZE || strlen(second) >= PART_SIZE)
        return false;
    char first[PART_SIZE];
    snprintf(first, sizeof first, "%.*s", (int)(separator - text), text);
    return read_parts(first, second, interval);
}

kpi_status time_span_read(const view_request *asked, const model_calendar *own, time_span *span)
{
    const char *text = option_value(asked->options, "TIME");
    time_interval given = {.start = NAN, .end = NAN, .offset = NAN};
    if (text && !parse(text, &given))
        return REFUSE_VALUE(asked, "TIME",
                            "is not an ISO 8601 time or span. Write 2024-03-01T12:00Z, or "
                            "2024-03-01/2024-03-02.");
    if (given.end < given.start)
        return REFUSE_VALUE(asked, "TIME", "ends before it starts. Give start/end.");
    const kpi_info *model = own->model;
    const double anchor = given.leads_to_end ? given.end : given.start;
    *span = (time_span){
        .start = isnan(given.start) ? model->times[0] : given.start,
        .end = isnan(given.end) ? model->times[model->step_count - 1] : given.end,
        .is_instant = given.is_instant,
        .has_start = !isnan(given.start) || given.leads_to_end,
        .has_end = !isnan(given.end) || given.follows_start,
        .has_length = given.follows_start || given.leads_to_end,
        .has_both_ends = !isnan(given.start) && !isnan(given.end),
        .lacks_offset = isnan(given.offset) && !(isnan(given.start) && isnan(given.end)),
        .calendar = isnan(anchor) ? *own : model_calendar_from(own, anchor, given.offset)};
    if (given.follows_start)
        span->end = model_calendar_add(&span->calendar, span->start, given.length, 1);
    if (given.leads_to_end)
        span->start =
            fmax(model_calendar_add(&span->calendar, span->end, given.length, -1), KPI_MIN_TIME);
    return KPI_OK;
}
