/* Text with numbers in it, the same in every locale. */
#ifndef KPI_PLAIN_TEXT_H
#define KPI_PLAIN_TEXT_H

#include "base/platform.h"

void kpi_print(char *text, size_t size, const char *format, ...) KPI_PRINTF(3, 4);

/* Text that grows. It starts zeroed; `bytes` is for free(), and ends with a terminator once
 * anything was added. Running out of memory sets `failed`, so that a caller may add much and check
 * once. */
typedef struct {
    char *bytes;
    size_t size, capacity;
    bool failed;
} kpi_text;

void kpi_text_append(kpi_text *text, const char *bytes, size_t size);
void kpi_text_add(kpi_text *text, const char *format, ...) KPI_PRINTF(2, 3);
void kpi_text_add_list(kpi_text *text, const char *format, va_list arguments) KPI_PRINTF(2, 0);

/* Users' text, with control characters as spaces, padded to `width` characters. */
void kpi_text_pad(kpi_text *out, const char *text, int width);

/* For strings laid end to end: the terminator counts in the size, and so stays. */
typedef kpi_text kpi_strings;
void kpi_strings_add(kpi_strings *strings, const char *format, ...) KPI_PRINTF(2, 3);

#endif
