/* Numbers and times as text and back, whatever the locale. */
#ifndef KPI_PRINTABLE_H
#define KPI_PRINTABLE_H

#include "time/isotime.h"

#include <stdbool.h>

/* Returned by value, so that several can be arguments of one call. */
typedef struct {
    char text[ISOTIME_SIZE];
} short_text;

/* Reads back as the same number, without needless digits. */
short_text text_of_number(double number);
short_text text_of_time(double time);

/* A finite number with nothing after it. */
bool text_to_number(const char *text, double *number);

#endif
