/* Numbers and users' text, as they go into reports and tables. */
#ifndef KPI_PRINTABLE_H
#define KPI_PRINTABLE_H

#include "common/isotime.h"

#include <stdbool.h>

/* Returned by value, so that several can be arguments of one call. */
typedef struct {
    char text[ISOTIME_SIZE];
} short_text;

/* Reads back as the same number, without needless digits. */
short_text text_of_number(double number);
short_text text_of_time(double time);

/* Prints to standard output with control characters as spaces, padded to `width` characters. */
void text_print(const char *text, int width);

#endif
