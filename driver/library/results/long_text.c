/* Text that grows, for reports. */
#include "library/results/long_text.h"

#include "common/report.h"

#include <cpl_string.h>

void long_text_add(long_text *out, const char *bytes, size_t size)
{
    if (!out->failed && out->length + size >= out->capacity) {
        const size_t capacity = 2 * (out->length + size) + 1;
        char *grown = VSIRealloc(out->text, capacity);
        out->failed = !(grown || FAIL("out of memory for the report; allow more memory"));
        if (grown)
            *out = (long_text){grown, out->length, capacity, false};
    }
    if (out->failed)
        return;
    memcpy(out->text + out->length, bytes, size);
    out->length += size;
    out->text[out->length] = '\0';
}

void long_text_format(long_text *out, const char *format, ...)
{
    char piece[512];
    va_list arguments;
    va_start(arguments, format);
    CPLvsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    long_text_add(out, piece, strlen(piece));
}

void long_text_pad(long_text *out, const char *text, int width)
{
    for (; *text; text++) {
        const unsigned char byte = (unsigned char)*text;
        long_text_add(out, byte < ' ' || byte == 0x7F ? " " : text, 1);
        width -= (byte & 0xC0) != 0x80; /* a UTF-8 character counts once */
    }
    for (; width > 0; width--)
        long_text_add(out, " ", 1);
}
