/* Text with numbers in it, the same in every locale. */
#include "base/plain_text.h"

#include <stdlib.h>
#include <string.h>

void kpi_print(char *text, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    kpi_print_list(text, size, format, arguments);
    va_end(arguments);
}

/* Makes room for `extra` bytes and a terminator, and returns where they go. */
static char *extend(kpi_text *text, size_t extra)
{
    if (!text->failed && text->size + extra >= text->capacity) {
        const size_t capacity = text->size * 2 + extra + 1;
        char *bytes = realloc(text->bytes, capacity);
        *text = bytes ? (kpi_text){bytes, text->size, capacity, false}
                      : (kpi_text){text->bytes, text->size, text->capacity, true};
    }
    if (text->failed)
        return NULL;
    text->size += extra;
    text->bytes[text->size] = '\0';
    return text->bytes + text->size - extra;
}

void kpi_text_append(kpi_text *text, const char *bytes, size_t size)
{
    char *place = extend(text, size);
    if (place)
        memcpy(place, bytes, size);
}

void kpi_text_add_list(kpi_text *text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    const int length = kpi_print_list(NULL, 0, format, again);
    va_end(again);
    text->failed |= length < 0;
    char *place = extend(text, (size_t)length);
    if (place)
        kpi_print_list(place, (size_t)length + 1, format, arguments);
}

void kpi_text_add(kpi_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    kpi_text_add_list(text, format, arguments);
    va_end(arguments);
}

void kpi_strings_add(kpi_strings *strings, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    kpi_text_add_list(strings, format, arguments);
    va_end(arguments);
    kpi_text_append(strings, "", 1);
}

void kpi_text_pad(kpi_text *out, const char *text, int width)
{
    for (; *text; text++) {
        const unsigned char byte = (unsigned char)*text;
        kpi_text_append(out, byte < ' ' || byte == 0x7F ? " " : text, 1);
        width -= (byte & 0xC0) != 0x80; /* a UTF-8 character counts once */
    }
    for (; width > 0; width--)
        kpi_text_append(out, " ", 1);
}
