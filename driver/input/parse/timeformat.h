/* Times in a stated format, and the names of months, days and zones. */
#ifndef KPI_INPUT_TIMEFORMAT_H
#define KPI_INPUT_TIMEFORMAT_H

#include "time/isotime.h"
#include "time/time_zone.h"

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
    bool has_clock, is_hour_24;
    bool is_serial; /* a spreadsheet's count of days */
    /* What the text shows of the rules, even if it could not be read under those given. */
    date_order order;
    int clock_digits;
} parsed_time;

/* An English month, whole or cut to three letters. */
bool timetext_scan_month(const char **cursor, int *month);
bool timetext_scan_weekday(const char **cursor);
/* The midnight that starts the year's nth day. */
bool timetext_day_of_year(int year, int day, double *time);

/* By a strptime format, "excel" or "unix". Names of months are English. */
bool timetext_parse_format(const char *text, const char *format, parsed_time *time);

#endif
