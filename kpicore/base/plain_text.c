#include "base/plain_text.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    locale_t plain, previous;
} locale_swap;

/* Changes the calling thread's locale only. */
static locale_swap enter_plain_locale(void)
{
    locale_swap swap = {newlocale(LC_ALL_MASK, "C", (locale_t)0), (locale_t)0};
    if (swap.plain)
        swap.previous = uselocale(swap.plain);
    return swap;
}

static void leave_plain_locale(locale_swap swap)
{
    if (swap.plain) {
        uselocale(swap.previous);
        freelocale(swap.plain);
    }
}

KPI_PRINTF(3, 0)
static int print_list(char *text, size_t size, const char *format, va_list arguments)
{
    const locale_swap swap = enter_plain_locale();
    const int length = vsnprintf(text, size, format, arguments);
    leave_plain_locale(swap);
    return length;
}

void kpi_print(char *text, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_list(text, size, format, arguments);
    va_end(arguments);
}

double kpi_scan_number(const char *text, const char **end)
{
    char *stop;
    const locale_swap swap = enter_plain_locale();
    const double number = strtod(text, &stop);
    leave_plain_locale(swap);
    *end = stop;
    return number;
}

void kpi_say(const kpi_fit_options *options, kpi_severity severity, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    print_list(text, sizeof text, format, arguments);
    va_end(arguments);
    if (options->message)
        options->message(options->context, severity, text);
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
    const int length = print_list(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0 || !reserve(strings, (size_t)length + 1)) {
        strings->failed = true;
        return;
    }
    va_start(arguments, format);
    print_list(strings->bytes + strings->size, (size_t)length + 1, format, arguments);
    va_end(arguments);
    strings->size += (size_t)length + 1;
}
