/* The part of named_rows.h for tables that are no text, such as Parquet files and frames. */
#include "input/layouts/named_layer.h"

#include "input/base/memory.h"
#include "input/layouts/named_rows.h"

#include <cpl_conv.h>
#include <cpl_string.h>

typedef struct {
    named_rows rows;
    input_table *table;
    table_cell *cells;
} table_rows;

static read_result next_row(row_source *source, table_row *row)
{
    table_rows *rows = (table_rows *)source;
    input_table *table = rows->table;
    const read_result result = table_next(table);
    for (size_t c = 0; result == READ_ROW && c < table->column_count; c++)
        rows->cells[c].text = table_text(table, &table->row, c);
    *row = (table_row){rows->cells, table->column_count, table->row.number, false};
    source->done = table->source->done;
    return result;
}

static void close_rows(row_source *source)
{
    table_rows *rows = (table_rows *)source;
    table_close(rows->table);
    CSLDestroy(rows->rows.names);
    CPLFree(rows->table);
    CPLFree(rows->cells);
    CPLFree(rows);
}

named_rows *named_rows_of_table(input_table *table)
{
    table_rows *rows = CPLCalloc(1, sizeof *rows);
    *rows = (table_rows){{{next_row, close_rows, 0}, .name_count = table->column_count, .block = 1},
                         .table = table};
    rows->cells = input_allocate(table->column_count, sizeof *rows->cells);
    rows->rows.names = input_allocate(table->column_count + 1, sizeof *rows->rows.names);
    if (!rows->cells || !rows->rows.names) {
        close_rows(&rows->rows.source);
        return NULL;
    }
    for (size_t c = 0; c < table->column_count; c++)
        rows->rows.names[c] = CPLStrdup(table->columns[c].name);
    return &rows->rows;
}
