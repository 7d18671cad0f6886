/* Text with numbers in it, the same in every locale. */
#ifndef KPI_PLAIN_TEXT_H
#define KPI_PLAIN_TEXT_H

#include "base/platform.h"

void kpi_print(char *text, size_t size, const char *format, ...) KPI_PRINTF(3, 4);

/* Strings laid end to end, each with its terminator. Running out of memory sets `failed`. */
typedef struct {
    char *bytes;
    size_t size, capacity;
    bool failed;
} kpi_strings;

void kpi_strings_add(kpi_strings *strings, const char *format, ...) KPI_PRINTF(2, 3);

#endif
