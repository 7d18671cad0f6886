/* Keeps copies of rows. */
#include "input/table/rows.h"

#include "input/base/memory.h"

#include <cpl_conv.h>
#include <math.h>
#include <string.h>

#define ENOUGH_BYTES (8 << 20)
#define FEWEST_ROWS 8

bool row_list_add(row_list *list, const table_row *row)
{
    size_t size = row->count * sizeof(table_cell);
    for (size_t i = 0; i < row->count; i++)
        size += row->cells[i].text ? strlen(row->cells[i].text) + 1 : 0;
    if (!RESERVE(list->rows, list->capacity, list->count + 1))
        return false;
    table_cell *cells = input_allocate(size, 1);
    if (!cells)
        return false;
    char *text = (char *)(cells + row->count);
    for (size_t i = 0; i < row->count; i++) {
        cells[i] = row->cells[i];
        const char *original = cells[i].text;
        if (original) {
            cells[i].text = text;
            const size_t length = strlen(original) + 1;
            text = (char *)memcpy(text, original, length) + length;
        }
    }
    list->rows[list->count] = *row;
    list->rows[list->count++].cells = cells;
    list->comment_count += row->is_comment;
    list->byte_count += size + sizeof *row;
    return true;
}

bool row_list_is_full(const row_list *list, size_t wanted)
{
    return list->count - list->comment_count >= wanted ||
           (list->count >= FEWEST_ROWS && list->byte_count >= ENOUGH_BYTES);
}

read_result row_list_fill(row_list *list, row_source *source, size_t wanted)
{
    while (!row_list_is_full(list, wanted)) {
        table_row row;
        const read_result result = source->next(source, &row);
        if (result != READ_ROW)
            return result;
        if (!row_list_add(list, &row))
            return READ_FAILED;
    }
    return READ_ROW;
}

void row_list_free(row_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        CPLFree((void *)list->rows[i].cells);
    CPLFree(list->rows);
    *list = (row_list){0};
}

table_cell cell_of_number(double number)
{
    if (isfinite(number))
        return (table_cell){NULL, number};
    return (table_cell){isnan(number) ? "" : "inf", 0};
}

size_t row_filled_count(const table_row *row)
{
    size_t count = row->count;
    while (count > 0 && row->cells[count - 1].text[0] == '\0')
        count--;
    return count;
}

const char *row_first_text(const table_row *row)
{
    for (size_t i = 0; i < row->count; i++)
        if (row->cells[i].text[0] != '\0')
            return row->cells[i].text;
    return NULL;
}
