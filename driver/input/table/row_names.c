/* Finds a header that lacks a cell over the first column. */
#include "input/table/row_names.h"

#include "input/parse/names.h"
#include "input/parse/number.h"
#include "input/parse/timetext.h"
#include "input/parse/value_text.h"

#include <string.h>

static bool is_misfit(const char *name, const char *cell)
{
    const name_meaning meaning = names_meaning(name);
    parsed_time time;
    double number = 0;
    if (number_is_missing(cell))
        return false;
    const bool is_time = timetext_parse(cell, &(time_rules){0}, &time);
    if (meaning.role == ROLE_DATE || meaning.role == ROLE_YEAR)
        return !is_time;
    if (is_time && number_parse(cell, ANY_NUMBER_STYLE, &number) != NUMBER_OK)
        return meaning.role != ROLE_TIME;
    return meaning.role != ROLE_NONE && meaning.role < ROLE_ID && !text_is_value(cell);
}

/* How many names contradict their cell, if the header starts over the cell `shift`. */
static size_t count_misfits(const table_row *header, const table_row *row, size_t shift)
{
    size_t count = 0;
    for (size_t c = 0; c < header->count; c++)
        count += is_misfit(header->cells[c].text, row->cells[c + shift].text);
    return count;
}

bool row_names_find(const row_list *rows, size_t width, size_t *header)
{
    size_t first = 0;
    while (first < rows->count && rows->rows[first].is_comment)
        first++;
    if (first + 2 >= rows->count || rows->rows[first].count + 1 != width || width < 3)
        return false;
    const table_row *names = &rows->rows[first], *data = names + 1;
    bool fills_last = false;
    for (const table_row *row = data; row < rows->rows + rows->count; row++) {
        if (row->count != width)
            return false;
        fills_last |= row->cells[width - 1].text[0] != '\0';
        for (const table_row *earlier = data; earlier < row; earlier++)
            if (strcmp(earlier->cells[0].text, row->cells[0].text) == 0)
                return false;
    }
    /* The missing name could also be the last, so the cells must show that it is the first. */
    const size_t as_is = count_misfits(names, data, 0), shifted = count_misfits(names, data, 1);
    const column_role role = names_meaning(names->cells[0].text).role;
    const bool counts_rows = strcmp(data[0].cells[0].text, "1") == 0 &&
                             strcmp(data[1].cells[0].text, "2") == 0 && role != ROLE_NONE &&
                             role < ROLE_ID;
    if (!fills_last || shifted > as_is || (shifted == as_is && !counts_rows))
        return false;
    *header = first;
    return true;
}
