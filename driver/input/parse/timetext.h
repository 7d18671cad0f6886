/* Times as tables spell them. */
#ifndef KPI_INPUT_TIMETEXT_H
#define KPI_INPUT_TIMETEXT_H

#include "input/parse/timeformat.h"

#include <stddef.h>

/* What only a whole column can settle. Zeros suit a first look. */
typedef struct {
    bool month_first; /* 01/02/2024 is in January */
    int clock_digits; /* 2, 4 or 6: whether a bare 10 after the date is hours, minutes or seconds */
    bool day_of_year; /* the number after the year counts days */
} time_rules;

/* Works the form out from the text. */
bool timetext_parse(const char *text, const time_rules *rules, parsed_time *time);

/* A time of day alone: 10:30, 7:05 PM, 0600 UTC. */
bool timetext_is_clock(const char *text);

/* Finds the time in a name such as tmax_2024_01, by `format` if that is not NULL. */
bool timetext_find(const char *name, const char *format, size_t *start, size_t *length);

#endif
