/* The top of a grid of text: its header, the notes above it, and what its first rows show. */
#ifndef KPI_INPUT_GRID_HEAD_H
#define KPI_INPUT_GRID_HEAD_H

#include "input/table/preamble.h"
#include "input/table/row_fit.h"
#include "input/table/stacked.h"

typedef struct {
    size_t count;
    int64_t first;
} row_tally;

typedef struct {
    row_source source;
    row_source *raw;
    input_table *table;
    char separator;
    row_list first_rows;
    size_t next_row;
    bool raw_ended, was_searched;
    const table_row *header;
    table_row padded_header; /* with empty names over the columns that it leaves out */
    table_cell *padded_cells;
    size_t width; /* the grid's own columns; those of the preamble follow */
    row_pattern pattern;
    preamble_columns preamble;
    row_list station_table; /* the last that was passed on the way to the header */
    table_stack stack;
    table_cell *cells; /* of the row that is passed on */
    bool follows_date; /* the last row of data started with what looks like one */
    row_tally skipped, commented_out, cut_short, remarked;
} grid_source;

/* Adds the table's columns, and leaves the grid at its first row of data. */
bool grid_read_header(grid_source *grid);
/* The next row as it stands in the file. */
read_result grid_next_raw(grid_source *grid, table_row *row);

#endif
