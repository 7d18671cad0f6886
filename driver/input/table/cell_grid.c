/* Makes a table of a grid of text: names from its header, and rows without titles or footers. */
#include "common/scan.h"
#include "input/base/memory.h"
#include "input/table/formats.h"
#include "input/table/header.h"
#include "input/table/notes.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>

typedef struct {
    size_t count;
    int64_t first;
} row_tally;

typedef struct {
    row_source source;
    row_source *raw;
    input_table *table;
    bool aligned;
    row_list first_rows;
    size_t next_row;
    bool raw_ended;
    const table_row *header;
    table_row shifted_header; /* with an empty name over the row names */
    table_cell *shifted_cells;
    char joined_name[256];
    size_t width;      /* the grid's own columns; those from the preamble follow */
    char **constants;  /* the cells of those */
    table_cell *cells; /* of the row that is passed on */
    bool follows_date; /* the last row of data started with what looks like one */
    row_tally skipped, commented_out, cut_short;
} grid_source;

static void count_row(row_tally *tally, const table_row *row)
{
    if (tally->count++ == 0)
        tally->first = row->number;
}

static const char *first_text(const table_row *row)
{
    for (size_t i = 0; i < row->count; i++)
        if (row->cells[i].text[0] != '\0')
            return row->cells[i].text;
    return NULL;
}

static bool repeats_header(const grid_source *grid, const table_row *row)
{
    for (size_t i = 0; i < row->count; i++)
        if (!EQUAL(row->cells[i].text, i < grid->header->count ? grid->header->cells[i].text : ""))
            return false;
    return row->count >= grid->width;
}

/* Tables that were pasted one below the other need not have the same columns. */
static bool check_other_header(const grid_source *grid, const table_row *row)
{
    const char *label = first_text(row);
    if (!label || row->is_comment || !header_has_name(grid->header, label) ||
        repeats_header(grid, row) || !header_is_alike(grid->header, row))
        return true;
    return FAIL("%s, %s %" PRId64 ": a header with other columns than that in %s %" PRId64
                ". Put each table in a file of its own, and give all the files.",
                grid->table->path, grid->table->row_word, row->number, grid->table->row_word,
                grid->header->number);
}

/* In a file of blocks, the notes above each block name another station. */
static bool renew_constant(grid_source *grid, const table_row *row)
{
    if (!grid->constants || row->count == 0 || is_digit(*row->cells[0].text))
        return false;
    const char *value = NULL;
    char *key = notes_split(row, &value);
    size_t c = grid->width;
    while (c < grid->table->column_count && !EQUAL(grid->table->columns[c].name, key))
        c++;
    CPLFree(key);
    if (c == grid->table->column_count || names_meaning(value).role != ROLE_NONE)
        return false;
    CPLFree(grid->constants[c - grid->width]);
    grid->cells[c].text = grid->constants[c - grid->width] = CPLStrdup(value);
    return true;
}

/* SUM is also a station's code. A real total stands under dates, or lacks a position or a time. */
static bool is_total_row(const grid_source *grid, const table_row *row, const char *label)
{
    if (!notes_is_summary(label))
        return false;
    return grid->follows_date || row->count < 3 || label != row->cells[0].text ||
           row->cells[1].text[0] == '\0' || row->cells[2].text[0] == '\0';
}

static bool is_prose(const grid_source *grid, const table_row *row, const char *label)
{
    if (row->is_comment || is_total_row(grid, row, label) || repeats_header(grid, row))
        return true;
    if (row->count == grid->header->count || row->count == grid->width)
        return false;
    if (row->count == 1)
        return !is_digit(*label);
    /* "Source: gauge book, 2024" has a value, but it is not a row cut short. */
    const size_t values = header_count_values(row);
    return values == 0 ||
           (values == 1 &&
            (grid->aligned ? row->count > 2 : strchr(label, ':') && !is_digit(*label)));
}

/* Puts together a name that blanks have split, if nothing else can have made the row too long. */
static void join_split_name(grid_source *grid, table_row *row)
{
    const size_t surplus = row->count - grid->width;
    const size_t first = notes_find_split_name(row, surplus);
    if (first == row->count)
        return;
    grid->joined_name[0] = '\0';
    for (size_t i = first; i <= first + surplus; i++) {
        CPLStrlcat(grid->joined_name, i > first ? " " : "", sizeof grid->joined_name);
        if (CPLStrlcat(grid->joined_name, row->cells[i].text, sizeof grid->joined_name) >=
            sizeof grid->joined_name)
            return;
    }
    for (size_t i = 0; i < grid->width; i++)
        grid->cells[i] = row->cells[i > first ? i + surplus : i];
    grid->cells[first].text = grid->joined_name;
    row->cells = grid->cells;
    row->count = grid->width;
}

/* Pads the row to the table's width. A longer one is refused, since its cells may have shifted. */
static bool fit_row(grid_source *grid, table_row *row)
{
    if (grid->aligned && row->count > grid->width)
        join_split_name(grid, row);
    size_t count = row->count;
    while (count > grid->width && row->cells[count - 1].text[0] == '\0')
        count--;
    if (count > grid->width || (count < grid->width && grid->aligned))
        return FAIL("%s, %s %" PRId64 ": %zu cells under a header of %zu. %s", grid->table->path,
                    grid->table->row_word, row->number, count, grid->width,
                    grid->aligned ? "Where spaces separate the cells, mark each gap with NA and "
                                    "quote text that holds a space."
                                  : "Name every column, and quote cells that hold the separator.");
    if (count < grid->width)
        count_row(&grid->cut_short, row);
    for (size_t i = 0; i < grid->width; i++)
        grid->cells[i] = i < count ? row->cells[i] : (table_cell){"", 0};
    row->cells = grid->cells;
    row->count = grid->table->column_count;
    return true;
}

static void report_rows(const grid_source *grid)
{
    const input_table *table = grid->table;
    if (grid->skipped.count > 0)
        report_note(table->report, "Skipped %zu %s%s of comments, footers or totals.",
                    grid->skipped.count, table->row_word, plural_s(grid->skipped.count));
    if (grid->commented_out.count > 0)
        WARN("%s, %s %" PRId64 ": skipped a row of data behind a # (%zu such in all). If the # is "
             "part of an id, put the id in quotes.",
             table->path, table->row_word, grid->commented_out.first, grid->commented_out.count);
    if (grid->cut_short.count > 0)
        WARN("%s, %s %" PRId64 ": fewer cells than the header has (%zu such in all); the last "
             "columns are taken as empty.",
             table->path, table->row_word, grid->cut_short.first, grid->cut_short.count);
}

static read_result next_raw(grid_source *grid, table_row *row)
{
    if (grid->next_row < grid->first_rows.count) {
        *row = grid->first_rows.rows[grid->next_row++];
        return READ_ROW;
    }
    return grid->raw_ended ? READ_END : grid->raw->next(grid->raw, row);
}

static read_result next_data_row(row_source *source, table_row *row)
{
    grid_source *grid = (grid_source *)source;
    read_result result;
    while ((result = next_raw(grid, row)) == READ_ROW) {
        source->done = grid->raw->done;
        const char *label = first_text(row);
        if (!label && (!grid->table->keeps_empty_rows || row->count < 2 || row->is_comment))
            continue;
        if (!check_other_header(grid, row))
            return READ_FAILED;
        if (renew_constant(grid, row))
            continue;
        if (!label || !is_prose(grid, row, label)) {
            grid->follows_date = label && is_digit(*label) && strlen(label) >= sizeof "2024-03" - 1;
            return fit_row(grid, row) ? READ_ROW : READ_FAILED;
        }
        count_row(&grid->skipped, row);
        if (row->is_comment && row->count == grid->header->count && header_count_values(row) > 1)
            count_row(&grid->commented_out, row);
    }
    if (result == READ_END)
        report_rows(grid);
    return result;
}

static void close_grid(row_source *source)
{
    grid_source *grid = (grid_source *)source;
    grid->raw->close(grid->raw);
    row_list_free(&grid->first_rows);
    CSLDestroy(grid->constants);
    CPLFree(grid->cells);
    CPLFree(grid->shifted_cells);
    CPLFree(grid);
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
    const table_row *below =
        place->body > place->row + 1 ? &grid->first_rows.rows[place->row + 1] : NULL;
    if (below && below->is_comment && below->count != grid->header->count)
        below = NULL;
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
        if (below && c < below->count)
            column->units = copy_units(below->cells[c].text);
    }
    return true;
}

static bool has_role(const input_table *table, name_meaning meaning)
{
    for (size_t c = 0; c < table->column_count; c++)
        if (table->columns[c].meaning.role == meaning.role &&
            (table->columns[c].origin == COLUMN_OWN || meaning.role != ROLE_ID))
            return true;
    return false;
}

/* A note above the header becomes a column if the table lacks one of its kind. */
static bool add_preamble_column(grid_source *grid, const table_row *row)
{
    const char *value = NULL;
    char *key = notes_split(row, &value);
    const name_meaning meaning = names_meaning(key);
    const bool wanted = meaning.role == ROLE_LONGITUDE || meaning.role == ROLE_LATITUDE ||
                        meaning.role == ROLE_HEIGHT || meaning.role == ROLE_ID;
    bool ok = true;
    if (wanted && *value && names_meaning(value).role == ROLE_NONE &&
        !has_role(grid->table, meaning)) {
        ok = table_add_column(grid->table, key, COLUMN_PREAMBLE) != NULL;
        grid->constants = CSLAddString(grid->constants, value);
    }
    CPLFree(key);
    return ok;
}

static bool shift_header(grid_source *grid)
{
    const size_t count = grid->header->count;
    table_cell *cells = grid->shifted_cells = input_allocate(count + 1, sizeof *cells);
    if (!cells)
        return false;
    cells[0].text = "";
    memcpy(cells + 1, grid->header->cells, count * sizeof *cells);
    grid->shifted_header = (table_row){cells, count + 1, grid->header->number, false};
    grid->header = &grid->shifted_header;
    report_note(grid->table->report, "Took the first column as row names, which have no header.");
    return true;
}

static bool place_header(grid_source *grid, header_place *place)
{
    const row_list *rows = &grid->first_rows;
    if (!header_find(rows, grid->aligned, place))
        return false;
    /* Without values there is nothing to go by but the first row. */
    for (size_t i = 0; place->value_count == 0; i++) {
        if (i == rows->count)
            return FAIL("%s holds no table: it is empty.", grid->table->path);
        const bool has_text = !rows->rows[i].is_comment && first_text(&rows->rows[i]);
        *place = (header_place){.row = i, .body = i + 1, .value_count = has_text};
    }
    grid->header = &rows->rows[place->row];
    grid->next_row = place->body;
    if (place->has_row_names)
        return shift_header(grid);
    if (header_count_values(grid->header) == grid->header->count)
        return FAIL("%s has no header. Add a first line that names the columns.",
                    grid->table->path);
    return true;
}

static bool read_header(grid_source *grid)
{
    input_table *table = grid->table;
    const read_result result = row_list_fill(&grid->first_rows, grid->raw, HEADER_SEARCH_ROWS);
    grid->raw_ended = result == READ_END;
    header_place place;
    if (result == READ_FAILED || !place_header(grid, &place) || !add_own_columns(grid, &place))
        return false;
    for (size_t i = 0; i < place.row && i < HEADER_SEARCH_ROWS; i++)
        if (!add_preamble_column(grid, &grid->first_rows.rows[i]) ||
            (header_count_values(&grid->first_rows.rows[i + 1]) > 1 &&
             !check_other_header(grid, &grid->first_rows.rows[i])))
            return false;
    if (place.row > 0 || place.body > 1)
        report_note(table->report,
                    "Found the header in %s %" PRId64 " and the data from %s %" PRId64 ".",
                    table->row_word, grid->header->number, table->row_word,
                    grid->first_rows.rows[place.body - 1].number + 1);

    grid->cells = input_allocate(table->column_count, sizeof *grid->cells);
    for (size_t c = grid->width; grid->cells && c < table->column_count; c++)
        grid->cells[c].text = grid->constants[c - grid->width];
    return grid->cells != NULL;
}

bool grid_open(input_table *table, row_source *raw, char separator, const char *wanted_field)
{
    (void)wanted_field;
    const bool aligned = separator == ' ';
    grid_source *grid = input_allocate(1, sizeof *grid);
    if (!grid) {
        raw->close(raw);
        return false;
    }
    *grid = (grid_source){
        .source = {next_data_row, close_grid, 0}, .raw = raw, .table = table, .aligned = aligned};
    table->source = &grid->source;
    return read_header(grid);
}
