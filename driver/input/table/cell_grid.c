/* Makes a table of a grid of text: names from its header, and rows without titles or footers. */
#include "input/table/cell_grid.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/table/grid_head.h"
#include "input/table/header.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>

static void count_row(row_tally *tally, const table_row *row)
{
    if (tally->count++ == 0)
        tally->first = row->number;
}

/* Whether a row's first cell reads like "Total" or "Mean:". */
static bool is_summary_label(const char *label)
{
    static const char *const words[] = {"total",   "totals", "grand total", "sum",     "mean",
                                        "average", "median", "max",         "maximum", "min",
                                        "minimum", "summe",  "gesamt",      "mittel",  "mittelwert",
                                        "moyenne", "totaal", "合计",        "平均"};
    /* This is asked of every row, and most ids have a digit. */
    for (const char *at = label; *at && *at != ':'; at++)
        if (is_digit(*at))
            return false;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        const char *rest = label;
        if (scan_word(&rest, words[i]) && (*rest == '\0' || *rest == ':'))
            return true;
    }
    return false;
}

/* SUM is also a station's code. A real total stands under dates, or lacks a position or a time. */
static bool is_total_row(const grid_source *grid, const table_row *row, const char *label)
{
    if (!is_summary_label(label))
        return false;
    return grid->follows_date || row->count < 3 || label != row->cells[0].text ||
           row->cells[1].text[0] == '\0' || row->cells[2].text[0] == '\0';
}

static bool is_prose(const grid_source *grid, const table_row *row, const char *label)
{
    if (row->is_comment || is_total_row(grid, row, label))
        return true;
    if (row->count == grid->header->count || row->count == grid->width)
        return false;
    if (row->count == 1)
        return !is_digit(*label);
    /* "Source: gauge book, 2024" has a value, but it is not a row cut short. */
    const size_t values = header_count_values(row);
    return values == 0 ||
           (values == 1 &&
            (grid->separator == ' ' ? row->count > 2 : strchr(label, ':') && !is_digit(*label)));
}

static bool fit_row(grid_source *grid, table_row *row)
{
    const input_table *table = grid->table;
    const row_fit fit = row_pattern_fit(&grid->pattern, row, grid->cells);
    if (fit == FIT_NOT)
        return FAIL("%s, %s %" PRId64 ": %zu cells under a header of %zu. %s", table->path,
                    table->row_word, row->number, row_filled_count(row), grid->width,
                    grid->separator == ' '
                        ? "Where spaces separate the cells, mark each gap with NA and "
                          "quote text that holds a space, or give the widths in a -layout."
                        : "Name every column, and quote cells that hold the separator.");
    if (fit != FIT_WHOLE)
        count_row(fit == FIT_PADDED ? &grid->cut_short : &grid->remarked, row);
    for (size_t c = grid->width; c < table->column_count; c++)
        grid->cells[c].text = grid->preamble.cells[c - grid->width];
    row->cells = grid->cells;
    row->count = table->column_count;
    return true;
}

static void report_rows(const grid_source *grid)
{
    const input_table *table = grid->table;
    if (grid->skipped.count > 0)
        report_note(table->report, "Skipped %zu %s%s of comments, footers or totals.",
                    grid->skipped.count, table->row_word, plural_s(grid->skipped.count));
    if (grid->stack.skipped > 0)
        report_note(table->report, "Skipped the tables without %s that stand in the same file.",
                    SHOWN(grid->stack.wanted));
    if (grid->remarked.count > 0)
        report_note(table->report, "Left out remarks after the last column.");
    if (grid->commented_out.count > 0)
        WARN("%s, %s %" PRId64 ": skipped a row of data behind a # (%zu such in all). If the # is "
             "part of an id, put the id in quotes.",
             table->path, table->row_word, grid->commented_out.first, grid->commented_out.count);
    if (grid->cut_short.count > 0)
        WARN("%s, %s %" PRId64 ": fewer cells than the header has (%zu such in all); the last "
             "columns are taken as empty.",
             table->path, table->row_word, grid->cut_short.first, grid->cut_short.count);
}

static read_result next_data_row(row_source *source, table_row *row)
{
    grid_source *grid = (grid_source *)source;
    read_result result;
    while ((result = grid_next_raw(grid, row)) == READ_ROW) {
        source->done = grid->raw->done;
        const char *label = row_first_text(row);
        if (!label && (!grid->table->keeps_empty_rows || row->count < 2 || row->is_comment))
            continue;
        if (label && stack_is_header(&grid->stack, row)) {
            preamble_enter_table(&grid->preamble, row);
            if (!stack_enter(&grid->stack, row))
                return READ_FAILED;
            continue;
        }
        if (preamble_renew(&grid->preamble, row))
            continue;
        bool is_skipped = false;
        if (grid->stack.other_header && !stack_take_row(&grid->stack, row, &is_skipped))
            return READ_FAILED;
        if (is_skipped) {
            preamble_take_row(&grid->preamble, row);
            continue;
        }
        label = row_first_text(row);
        if (!label || !is_prose(grid, row, label)) {
            grid->follows_date = label && is_digit(*label) &&
                                 strnlen(label, 8) >= sizeof "2024-03" - 1 &&
                                 grid->table->columns->meaning.role != ROLE_ID;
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
    row_list_free(&grid->station_table);
    CSLDestroy(grid->preamble.cells);
    row_pattern_free(&grid->pattern);
    stack_free(&grid->stack);
    CPLFree(grid->cells);
    CPLFree(grid->padded_cells);
    CPLFree(grid);
}

bool grid_open(input_table *table, row_source *raw, char separator, const char *wanted_field)
{
    grid_source *grid = input_allocate(1, sizeof *grid);
    if (!grid) {
        raw->close(raw);
        return false;
    }
    *grid = (grid_source){.source = {next_data_row, close_grid, 0},
                          .raw = raw,
                          .table = table,
                          .separator = separator,
                          .stack = {.table = table, .wanted = wanted_field}};
    table->source = &grid->source;
    return grid_read_header(grid);
}
