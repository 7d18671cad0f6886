/* The CF conventions' units of time, such as "hours since 2024-03-01 00:00:00". */
#ifndef KPI_CF_TIME_H
#define KPI_CF_TIME_H

#include <stdbool.h>

typedef struct {
    double origin, offset; /* on its own clock, which is `offset` seconds east of UTC */
    double seconds;        /* in a unit, or 0 */
    int months;            /* in a unit, or 0 */
    double year; /* the days in each, where a model's calendar is read by its dates; else 0 */
} cf_time_units;

/* `calendar` may be empty. The dates of julian and noleap are taken for the real ones of the same
 * name. False for one with dates that there are not, such as 360_day. */
bool cf_parse_time_units(const char *units, const char *calendar, cf_time_units *parsed);

/* NaN for an amount that is no time. */
double cf_time_of(const cf_time_units *units, double amount);

#endif
