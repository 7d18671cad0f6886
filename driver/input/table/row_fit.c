/* Brings a row with too many or too few cells under its header, where the other rows show how. */
#include "input/table/row_fit.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/parse/names.h"
#include "input/parse/number.h"
#include "input/table/header.h"

#include <cpl_conv.h>
#include <cpl_string.h>

/* What a column has shown. */
enum {
    HAS_WORDS = 1,
    HAS_WHOLES = 2,
    HAS_OTHER_VALUES = 4,
    HAS_VALUES = HAS_WHOLES | HAS_OTHER_VALUES
};

static unsigned char kind_of(const char *text)
{
    if (number_is_missing(text))
        return 0;
    if (!text_is_value(text))
        return HAS_WORDS;
    return text[strspn(text, DIGITS "-")] == '\0' && !strchr(text + 1, '-') ? HAS_WHOLES
                                                                            : HAS_OTHER_VALUES;
}

static size_t learn_kinds(row_pattern *pattern, const table_row *rows, size_t count, bool of_longer)
{
    size_t used = 0;
    for (const table_row *row = rows; row < rows + count; row++) {
        const size_t cells = row_filled_count(row);
        if (row->is_comment || row->count < pattern->width ||
            (cells > pattern->width) != of_longer || header_count_values(row) == 0)
            continue;
        used++;
        for (size_t c = 0; c < cells && c <= pattern->width; c++)
            pattern->kinds[c] |= kind_of(row->cells[c].text);
    }
    return used;
}

bool row_pattern_learn(row_pattern *pattern, const table_row *header, size_t width,
                       const table_row *rows, size_t count, char separator)
{
    *pattern = (row_pattern){width, separator == ' ', .kinds = input_allocate(width + 1, 1)};
    if (!pattern->kinds || learn_kinds(pattern, rows, count, false) > 0)
        return pattern->kinds != NULL;
    learn_kinds(pattern, rows, count, true);
    for (size_t c = 0; separator == ',' && c < width; c++) {
        const column_role role = names_meaning(header->cells[c].text).role;
        if (role >= ROLE_DATE && pattern->kinds[c] == HAS_OTHER_VALUES) /* nothing has shifted it */
            pattern->may_have_split_numbers = false;
        pattern->may_have_split_numbers |= (role <= ROLE_HEIGHT || role == ROLE_VALUE) &&
                                           pattern->kinds[c] == HAS_WHOLES &&
                                           (pattern->kinds[c + 1] & HAS_WHOLES);
    }
    return true;
}

void row_pattern_free(row_pattern *pattern)
{
    CPLFree(pattern->kinds);
    *pattern = (row_pattern){0};
}

static bool holds_values(const row_pattern *pattern, size_t column)
{
    return pattern->kinds[column] && !(pattern->kinds[column] & HAS_WORDS);
}

/* A lone letter, such as T, may stand among numbers. */
static bool cells_fit(const row_pattern *pattern, const table_cell *cells, size_t count)
{
    for (size_t c = 0; c < count; c++) {
        const unsigned char kind = kind_of(cells[c].text);
        if (kind == HAS_WORDS ? holds_values(pattern, c) && cells[c].text[1] != '\0'
                              : kind && !pattern->aligned && !(pattern->kinds[c] & HAS_VALUES))
            return false;
    }
    return true;
}

static bool has_values_from(const row_pattern *pattern, size_t column)
{
    while (column < pattern->width && !holds_values(pattern, column))
        column++;
    return column < pattern->width;
}

/* In "Buoy 2 54.5", the 2 is part of the name only because the next column never has such. */
static bool may_be_name(const row_pattern *pattern, size_t column, const table_cell *words,
                        size_t count)
{
    const unsigned char last = kind_of(words[count - 1].text);
    for (size_t i = 0; i < count; i++)
        if (kind_of(words[i].text) == HAS_OTHER_VALUES)
            return false;
    return kind_of(words[0].text) == HAS_WORDS &&
           (last == HAS_WORDS || !has_values_from(pattern, column) ||
            (last == HAS_WHOLES && pattern->kinds[column + 1] == HAS_OTHER_VALUES));
}

/* Puts together a name, such as Bad Ems, that blanks have split. */
static bool join_name(row_pattern *pattern, const table_row *row, size_t column, table_cell *cells)
{
    const size_t surplus = row->count - pattern->width;
    if (!(pattern->kinds[column] & HAS_WORDS) ||
        !may_be_name(pattern, column, row->cells + column, surplus + 1))
        return false;
    pattern->joined[0] = '\0';
    for (size_t i = column; i <= column + surplus; i++) {
        CPLStrlcat(pattern->joined, i > column ? " " : "", sizeof pattern->joined);
        CPLStrlcat(pattern->joined, row->cells[i].text, sizeof pattern->joined);
    }
    for (size_t i = 0; i < pattern->width; i++)
        cells[i] = row->cells[i > column ? i + surplus : i];
    cells[column].text = pattern->joined;
    return cells_fit(pattern, cells, pattern->width);
}

static bool starts_remark(const row_pattern *pattern, const table_row *row)
{
    size_t first = pattern->width;
    while (*row->cells[first].text == '\0')
        first++;
    return !pattern->may_have_split_numbers && !text_is_value(row->cells[first].text) &&
           cells_fit(pattern, row->cells, pattern->width);
}

row_fit row_pattern_fit(row_pattern *pattern, const table_row *row, table_cell *cells)
{
    const size_t width = pattern->width;
    const bool is_long = row->count > width && row_filled_count(row) > width;
    /* No name has more words, and trying each column of a very wide row would take long. */
    for (size_t c = 0;
         is_long && pattern->aligned && row->count - width < 16 && c < width && c < 64; c++)
        if (join_name(pattern, row, c, cells))
            return FIT_WHOLE;
    for (size_t c = 0; c < width; c++)
        cells[c] = c < row->count ? row->cells[c] : (table_cell){"", 0};
    if (is_long)
        return starts_remark(pattern, row) ? FIT_WITHOUT_REMARK : FIT_NOT;
    if (row->count >= width)
        return FIT_WHOLE;
    if (!pattern->aligned)
        return FIT_PADDED;
    return !has_values_from(pattern, row->count) && cells_fit(pattern, cells, row->count)
               ? FIT_WHOLE
               : FIT_NOT;
}
