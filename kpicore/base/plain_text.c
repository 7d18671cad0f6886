/* Text with numbers in it, the same in every locale. */
#include "base/plain_text.h"

#include <stdlib.h>

void kpi_print(char *text, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    kpi_print_list(text, size, format, arguments);
    va_end(arguments);
}

static bool reserve(kpi_strings *strings, size_t extra)
{
    if (strings->size + extra <= strings->capacity)
        return true;
    const size_t capacity = 2 * (strings->size + extra);
    char *bytes = realloc(strings->bytes, capacity);
    if (!bytes)
        return false;
    strings->bytes = bytes;
    strings->capacity = capacity;
    return true;
}

void kpi_strings_add(kpi_strings *strings, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = kpi_print_list(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0 || !reserve(strings, (size_t)length + 1)) {
        strings->failed = true;
        return;
    }
    va_start(arguments, format);
    kpi_print_list(strings->bytes + strings->size, (size_t)length + 1, format, arguments);
    va_end(arguments);
    strings->size += (size_t)length + 1;
}
