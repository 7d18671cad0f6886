/* The yearly rule of a time zone, as POSIX spells it and as the files of the tz database end. */
#ifndef KPI_ZONE_RULE_H
#define KPI_ZONE_RULE_H

#include <stdbool.h>

typedef struct {
    char form;       /* M: by month, week and weekday; J: by day, without 29 February; or NUL */
    int month, week; /* week 5 is the last */
    int day;
    double clock; /* on the clocks before the change */
} clock_change;

typedef struct {
    double standard, summer; /* seconds east of UTC; equal without changes */
    clock_change start, end; /* of summer time */
} zone_rule;

/* "EET-2EEST,M3.5.0/3,M10.5.0/4", or "<+08>-8". */
bool zone_rule_parse(const char *text, zone_rule *rule);
double zone_rule_offset(const zone_rule *rule, double utc);

#endif
