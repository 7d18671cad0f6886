/* The top of a grid of text: its header, the notes above it, and what its first rows show. */
#include "input/table/grid_head.h"

#include "input/base/memory.h"
#include "input/table/header.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>

read_result grid_next_raw(grid_source *grid, table_row *row)
{
    if (grid->next_row < grid->first_rows.count) {
        *row = grid->first_rows.rows[grid->next_row++];
        return READ_ROW;
    }
    if (grid->was_searched) { /* in vain, and to its end */
        (void)FAIL("%s has no field \"%s\" (-zfield). Its fields are: %s.", grid->table->path,
                   SHOWN(grid->stack.wanted), table_column_names(grid->table).text);
        return READ_FAILED;
    }
    return grid->raw_ended ? READ_END : grid->raw->next(grid->raw, row);
}

static char *copy_units(const char *text)
{
    char *variable = NULL, *units = NULL;
    names_split_units(text, &variable, &units);
    const bool bracketed = units && *variable == '\0';
    CPLFree(variable);
    if (bracketed)
        return units;
    CPLFree(units);
    return text[strspn(text, "-")] == '\0' ? NULL : CPLStrdup(text);
}

static bool add_own_columns(grid_source *grid, const header_place *place)
{
    const table_row *below = &grid->first_rows.rows[place->row] + 1;
    const bool has_units =
        place->body > place->row + 1 && (!below->is_comment || below->count == grid->header->count);
    grid->width = grid->header->count;
    /* A separator at the end of the header makes no column, unless there are data under it. */
    size_t used = 1;
    for (size_t i = place->row; i < grid->first_rows.count; i++) {
        const table_row *row = &grid->first_rows.rows[i];
        for (size_t c = used; c < row->count && c < grid->width; c++)
            used = row->cells[c].text[0] != '\0' ? c + 1 : used;
    }
    grid->width = used;
    for (size_t c = 0; c < grid->width; c++) {
        table_column *column =
            table_add_column(grid->table, grid->header->cells[c].text, COLUMN_OWN);
        if (!column)
            return false;
        if (has_units && c < below->count)
            column->units = copy_units(below->cells[c].text);
    }
    return true;
}

/* Adds empty names before and after the header's. */
static bool pad_header(grid_source *grid, size_t before, size_t width)
{
    table_cell *cells = grid->padded_cells = input_allocate(width, sizeof *cells);
    for (size_t c = 0; cells && c < width; c++)
        cells[c].text = c >= before && c - before < grid->header->count
                            ? grid->header->cells[c - before].text
                            : "";
    grid->padded_header = (table_row){cells, width, grid->header->number, false};
    grid->header = &grid->padded_header;
    return cells != NULL;
}

static bool fill_first_rows(grid_source *grid)
{
    const read_result result = row_list_fill(&grid->first_rows, grid->raw, HEADER_SEARCH_ROWS);
    grid->raw_ended = result == READ_END;
    return result != READ_FAILED;
}

/* Reads on to the first header with the wanted field, and keeps it with the notes above it.
 * READ_END if there is none before `last`. */
static read_result pass_other_tables(grid_source *grid, int64_t last, row_list *kept)
{
    table_row row;
    read_result result;
    bool in_station_table = false;
    for (size_t count_above = 0;
         (result = grid_next_raw(grid, &row)) == READ_ROW && row.number < last;
         count_above = row.count) {
        const size_t values = header_count_values(&row);
        const bool is_data = values > 0 && row.count == count_above;
        grid->stack.skipped += is_data;
        if (values == 0 && preamble_is_station_header(&row)) {
            row_list_free(&grid->station_table);
            in_station_table = true;
        } else if (values == 0 && row_first_text(&row)) {
            in_station_table = false;
        }
        if (in_station_table && grid->station_table.count < HEADER_SEARCH_ROWS &&
            !row_list_add(&grid->station_table, &row))
            return READ_FAILED;
        if (is_data || kept->count == HEADER_SEARCH_ROWS / 2)
            row_list_free(kept);
        if (!is_data && !row_list_add(kept, &row))
            return READ_FAILED;
        if (values == 0 && stack_names_wanted(&grid->stack, &row) &&
            stack_is_header(&grid->stack, &row))
            return READ_ROW;
    }
    return result == READ_FAILED ? READ_FAILED : READ_END;
}

/* Where the header that was found is not the first with the wanted field, starts again from the one
 * that is. */
static bool seek_wanted_table(grid_source *grid, header_place *place)
{
    const table_row *found = grid->stack.header;
    const bool is_named = stack_names_wanted(&grid->stack, found);
    row_list *rows = &grid->first_rows, rest = {0};
    const read_result result = pass_other_tables(grid, is_named ? found->number : INT64_MAX, &rest);
    if (result != READ_ROW) {
        row_list_free(&rest);
        grid->stack.skipped = 0;
        grid->was_searched = !is_named && !grid->raw_ended;
        return result == READ_END;
    }
    *place = (header_place){.row = rest.count - 1, .body = rest.count, .value_count = 1};
    bool ok = true;
    for (size_t i = grid->next_row; ok && i < rows->count; i++)
        ok = row_list_add(&rest, &rows->rows[i]);
    row_list_free(rows);
    *rows = rest;
    ok = ok && (grid->raw_ended || fill_first_rows(grid));
    while (place->body < rows->count && header_count_values(&rows->rows[place->body]) == 0)
        place->body++;
    return ok;
}

/* The field may also be a part of the header's names, as in tmax_2020, or be no name in it. */
static bool may_want_other_table(const grid_source *grid)
{
    const table_stack *stack = &grid->stack;
    if (!stack->wanted || names_meaning(stack->wanted).role == ROLE_HEIGHT ||
        STARTS_WITH_CI(stack->wanted, "field_") || STARTS_WITH_CI(stack->wanted, "geometry") ||
        EQUAL(stack->wanted, "z"))
        return false;
    for (size_t c = 0; c < stack->header->count; c++)
        if (names_mention(stack->header->cells[c].text, stack->wanted))
            return stack_names_wanted(stack, stack->header);
    return true;
}

static bool place_header(grid_source *grid, header_place *place)
{
    const row_list *rows = &grid->first_rows;
    if (!fill_first_rows(grid) || !header_find(rows, grid->separator == ' ', place))
        return false;
    /* Without values there is nothing to go by but the first row. */
    for (size_t i = 0; place->value_count == 0; i++) {
        if (i == rows->count)
            return FAIL("%s holds no table: it is empty.", grid->table->path);
        const bool has_text = !rows->rows[i].is_comment && row_first_text(&rows->rows[i]);
        *place = (header_place){.row = i, .body = i + 1, .value_count = has_text};
    }
    grid->stack.header = &rows->rows[place->row];
    if (may_want_other_table(grid) && !seek_wanted_table(grid, place))
        return false;
    grid->header = &rows->rows[place->row];
    grid->next_row = place->body;
    if (place->has_row_names) {
        report_note(grid->table->report,
                    "Took the first column as row names, which have no header.");
        return pad_header(grid, 1, grid->header->count + 1);
    }
    if (header_looks_like_data(grid->header))
        grid->table->data_as_header = grid->header->number;
    return header_count_values(grid->header) < grid->header->count ||
           FAIL("%s has no header. Add a first line that names the columns, or describe the file "
                "with -layout.",
                grid->table->path);
}

static bool learn_pattern(grid_source *grid, const header_place *place, size_t width)
{
    const row_list *rows = &grid->first_rows;
    row_pattern_free(&grid->pattern);
    return row_pattern_learn(&grid->pattern, grid->header, width, rows->rows + place->body,
                             rows->count - place->body, grid->separator);
}

static bool name_columns(grid_source *grid, const header_place *place)
{
    if (place->unnamed_count > 0 && !learn_pattern(grid, place, grid->header->count))
        return false;
    if (place->unnamed_count > 0 && !grid->pattern.may_have_split_numbers) {
        WARN("%s: the rows have more cells than the header has names. The names are taken for the "
             "first columns.",
             grid->table->path);
        if (!pad_header(grid, 0, grid->header->count + place->unnamed_count))
            return false;
    }
    return add_own_columns(grid, place) && learn_pattern(grid, place, grid->width);
}

/* A table above the one that was found would be lost without a word. */
static bool check_rows_above(grid_source *grid, const header_place *place)
{
    const table_row *rows = grid->first_rows.rows;
    for (size_t i = 0; i < place->row && i < HEADER_SEARCH_ROWS; i++) {
        if (rows[i].is_comment || header_count_values(&rows[i + 1]) < 2 ||
            !header_has_name(grid->header, rows[i].cells[0].text) ||
            !header_is_alike(grid->header, &rows[i]))
            continue;
        table_row below = rows[i + 1];
        bool is_skipped = false;
        if (!stack_enter(&grid->stack, &rows[i]) ||
            (grid->stack.other_header && !stack_take_row(&grid->stack, &below, &is_skipped)))
            return false;
    }
    return stack_enter(&grid->stack, grid->header);
}

bool grid_read_header(grid_source *grid)
{
    input_table *table = grid->table;
    header_place place;
    if (!place_header(grid, &place) || !name_columns(grid, &place))
        return false;
    const table_row *rows = grid->first_rows.rows;
    grid->stack.header = grid->header;
    grid->preamble = (preamble_columns){table, grid->width, grid->separator == ' ', .cells = NULL};
    if (!preamble_add(&grid->preamble, rows,
                      place.row < HEADER_SEARCH_ROWS ? place.row : HEADER_SEARCH_ROWS) ||
        !preamble_add_table(&grid->preamble, &grid->station_table) ||
        !check_rows_above(grid, &place))
        return false;
    if (place.row > 0 || place.body > 1)
        report_note(table->report,
                    "Found the header in %s %" PRId64 " and the data from %s %" PRId64 ".",
                    table->row_word, grid->header->number, table->row_word,
                    rows[place.body - 1].number + 1);
    grid->cells = input_allocate(table->column_count, sizeof *grid->cells);
    return grid->cells != NULL;
}
