/* Text that grows, for reports. */
#ifndef KPI_LONG_TEXT_H
#define KPI_LONG_TEXT_H

#include <cpl_port.h>
#include <stdbool.h>

/* Starts zeroed. `text` is for VSIFree(). */
typedef struct {
    char *text;
    size_t length, capacity;
    bool failed; /* after a CE_Failure; nothing more is added */
} long_text;

void long_text_add(long_text *out, const char *bytes, size_t size);

/* For short pieces, such as numbers. */
void long_text_format(long_text *out, const char *format, ...) CPL_PRINT_FUNC_FORMAT(2, 3);

/* Users' text, with control characters as spaces, padded to `width` characters. */
void long_text_pad(long_text *out, const char *text, int width);

#endif
