/* Cuts a line into cells at fixed places, or between spaces. */
#include "input/layouts/line_cutter.h"

#include "base/scan.h"
#include "input/base/memory.h"

#include <cpl_conv.h>
#include <cpl_string.h>

bool cutter_place(line_cutter *cutter, CSLConstList own, CSLConstList repeated, size_t repeats)
{
    const size_t own_count = (size_t)CSLCount(own), group = (size_t)CSLCount(repeated);
    layout_span *spans = cutter->spans = input_allocate(own_count + repeats * group, sizeof *spans);
    for (size_t c = 0; spans && c < own_count; c++)
        *spans++ = layout_span_of(own[c]);
    size_t first = SIZE_MAX, last = 0;
    for (size_t c = 0; spans && c < group; c++) {
        spans[c] = layout_span_of(repeated[c]);
        first = spans[c].first < first ? spans[c].first : first;
        last = spans[c].last > last ? spans[c].last : last;
    }
    for (size_t c = group; spans && c < repeats * group; c++) {
        const layout_span before = spans[c - group];
        spans[c] =
            (layout_span){0, before.first + last - first + 1, before.last + last - first + 1};
    }
    return spans != NULL;
}

void cutter_free(line_cutter *cutter)
{
    CPLFree(cutter->spans);
    CPLFree(cutter->text);
    *cutter = (line_cutter){0};
}

/* Places count characters, not bytes. */
static const char *advance(const char *at, const char *end, size_t count)
{
    for (; at < end && count > 0; count--)
        for (at++; at < end && (*at & 0xC0) == 0x80;)
            at++;
    return at;
}

/* Between spaces, the last column takes the rest of the line, up to two spaces in a row. */
static const char *end_of_word(const char *at, const char *end, bool is_last)
{
    while (at < end && *at != '\t' && (*at != ' ' || (is_last && at + 1 < end && at[1] != ' ')))
        at++;
    return at;
}

bool cutter_cut(line_cutter *cutter, const char *line, size_t length, table_cell *cells,
                size_t count)
{
    const char *end = line + length, *from = line, *to = line;
    size_t used = 0, place = 1;
    for (size_t c = 0; c < count; c++) {
        if (cutter->spans) {
            const layout_span span = cutter->spans[c];
            from = span.first < place ? advance(line, end, span.first - 1)
                                      : advance(to, end, span.first - place);
            to = advance(from, end, span.last - span.first + 1);
            place = span.last + 1;
        } else {
            from = to + strspn(to, " \t");
            to = end_of_word(from, end, c + 1 == count);
        }
        const char *last = to;
        while (from < last && *from == ' ')
            from++;
        while (last > from && last[-1] == ' ')
            last--;
        const size_t size = (size_t)(last - from);
        if (!RESERVE(cutter->text, cutter->capacity, used + size + 1))
            return false;
        memcpy(cutter->text + used, from, size);
        cutter->text[used + size] = '\0';
        used += size + 1;
    }
    const char *text = cutter->text;
    for (size_t c = 0; c < count; text += strlen(text) + 1)
        cells[c++] = (table_cell){text, 0};
    return true;
}

bool cutter_ends_in_number(const line_cutter *cutter, const char *line, size_t length, size_t count)
{
    for (size_t c = 0; cutter->spans && c < count; c++)
        if (length >= cutter->spans[c].first && length < cutter->spans[c].last)
            return !is_letter(line[length - 1]);
    return false;
}
