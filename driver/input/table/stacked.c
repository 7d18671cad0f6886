/* Tables that stand one below the other in a file. Those with the wanted field are read as one. */
#include "input/table/stacked.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/table/header.h"

#include <cpl_conv.h>
#include <inttypes.h>

#define NAMES_LOOKED_AT 16

void stack_free(table_stack *stack)
{
    CPLFree(stack->sources);
    CPLFree(stack->cells);
    stack->sources = NULL;
    stack->cells = NULL;
}

bool stack_names_wanted(const table_stack *stack, const table_row *row)
{
    for (size_t c = 0; stack->wanted && c < row->count; c++)
        if (!is_digit(*row->cells[c].text) && names_is_variable(row->cells[c].text, stack->wanted))
            return true;
    return false;
}

bool stack_is_header(const table_stack *stack, const table_row *row)
{
    if (row->is_comment || row->count < 2)
        return false;
    if (header_has_name(stack->header, row->cells[*row->cells[0].text == '\0'].text) &&
        header_is_alike(stack->header, row))
        return true;
    size_t known = 0;
    for (size_t c = 0; c < row->count; c++)
        if (is_digit(row->cells[c].text[*row->cells[c].text == '-']))
            return false;
    for (size_t c = 0; c < row->count && c < NAMES_LOOKED_AT; c++)
        known += names_meaning(row->cells[c].text).confidence >= SURE_NAME;
    return row->count >= 3 && known + stack_names_wanted(stack, row) >= 2;
}

static size_t find_source(const table_row *header, const char *name)
{
    for (size_t c = 0; c < header->count; c++)
        if (EQUAL(header->cells[c].text, name))
            return c;
    return NO_COLUMN;
}

bool stack_enter(table_stack *stack, const table_row *header)
{
    const table_row *first = stack->header;
    bool is_same = row_filled_count(header) == row_filled_count(first);
    for (size_t c = 0; is_same && c < header->count && c < first->count; c++)
        is_same = EQUAL(header->cells[c].text, first->cells[c].text);
    stack_free(stack);
    stack->other_header = is_same ? 0 : header->number;
    stack->other_width = header->count;
    if (is_same || !stack_names_wanted(stack, header) || first->count > MAX_COLUMNS / 100)
        return true;
    stack->sources = input_allocate(first->count, sizeof *stack->sources);
    stack->cells = input_allocate(first->count, sizeof *stack->cells);
    for (size_t c = 0; stack->sources && c < first->count; c++) {
        const char *name = first->cells[c].text;
        stack->sources[c] = find_source(header, name);
        if (stack->sources[c] == NO_COLUMN &&
            (names_meaning(name).confidence >= SURE_NAME || names_is_variable(name, stack->wanted)))
            return FAIL("%s, %s %" PRId64
                        ": this header has %s, but no column %s as the first has. "
                        "Name them alike, or put each table in a file of its own.",
                        stack->table->path, stack->table->row_word, header->number,
                        SHOWN(stack->wanted), SHOWN(name));
    }
    return stack->sources && stack->cells;
}

bool stack_take_row(table_stack *stack, table_row *row, bool *is_skipped)
{
    const input_table *table = stack->table;
    *is_skipped = row->is_comment || header_count_values(row) == 0;
    if (*is_skipped)
        return true;
    if (!stack_names_wanted(stack, stack->header))
        return FAIL("%s, %s %" PRId64 ": a header with other columns than that in %s %" PRId64
                    ". Say "
                    "with -zfield which tables to read, or put each in a file of its own.",
                    table->path, table->row_word, stack->other_header, table->row_word,
                    stack->header->number);
    *is_skipped = !stack->sources;
    stack->skipped += *is_skipped;
    if (*is_skipped)
        return true;
    if (row_filled_count(row) > stack->other_width || row->count < stack->other_width) {
        *is_skipped =
            header_count_values(row) == 1 && row->count < stack->other_width; /* a title */
        return *is_skipped ||
               FAIL("%s, %s %" PRId64
                    ": %zu cells under a header of %zu. Give each column one cell.",
                    table->path, table->row_word, row->number, row->count, stack->other_width);
    }
    for (size_t c = 0; c < stack->header->count; c++)
        stack->cells[c] =
            stack->sources[c] == NO_COLUMN ? (table_cell){"", 0} : row->cells[stack->sources[c]];
    *row = (table_row){stack->cells, stack->header->count, row->number, false};
    return true;
}
