/* Times as tables spell them. */
#ifndef KPI_INPUT_TIMETEXT_H
#define KPI_INPUT_TIMETEXT_H

#include "common/isotime.h"

#include <stddef.h>

/* What only a whole column can settle. Zeros suit a first look. */
typedef struct {
    bool month_first; /* 01/02/2024 is in January */
    int clock_digits; /* 2, 4 or 6: whether a bare 10 after the date is hours, minutes or seconds */
    bool day_of_year; /* the number after the year counts days */
} time_rules;

typedef enum {
    ORDER_PLAIN,  /* nothing hangs on the order of day and month */
    ORDER_EITHER, /* 01/02/2024 */
    ORDER_DOTTED, /* 01.02.2024, which by custom has the day first */
    ORDER_DAY_FIRST,
    ORDER_MONTH_FIRST
} date_order;

typedef struct {
    double local;  /* seconds since 1970 on the text's own clock */
    double offset; /* of that clock, east of UTC; NaN if the text does not say */
    bool has_clock;
    bool is_serial; /* a spreadsheet's count of days */
    /* What the text shows of the rules, even if it could not be read under those given. */
    date_order order;
    int clock_digits;
} parsed_time;

/* Works the form out from the text. */
bool timetext_parse(const char *text, const time_rules *rules, parsed_time *time);

/* By a strptime format, "excel" or "unix". Names of months are English. */
bool timetext_parse_format(const char *text, const char *format, parsed_time *time);

/* A time of day alone: 10:30, 7:05 PM, 0600 UTC. */
bool timetext_is_clock(const char *text);

/* Finds the time in a name such as tmax_2024_01, by `format` if that is not NULL. */
bool timetext_find(const char *name, const char *format, size_t *start, size_t *length);

/* Z, UTC, +08:00, -3, UTC+5:30; in seconds east of UTC. */
bool timetext_scan_zone(const char **cursor, double *offset);

/* An English month, whole or cut to three letters. */
bool timetext_scan_month(const char **cursor, int *month);
bool timetext_scan_weekday(const char **cursor);

/* The midnight that starts the year's nth day. */
bool timetext_day_of_year(int year, int day, double *time);

#endif
