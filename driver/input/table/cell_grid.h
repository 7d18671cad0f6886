/* Rows of text as a table, with its header guessed. */
#ifndef KPI_INPUT_CELL_GRID_H
#define KPI_INPUT_CELL_GRID_H

#include "input/table/table.h"

/* Takes the header from `raw`, whose cells are all text, and passes on the rows of data.
 * Takes over `raw`, also on failure. `separator` is what split the cells, or NUL. Of several
 * tables, those with `wanted_field` are read, if that is not NULL. */
bool grid_open(input_table *table, row_source *raw, char separator, const char *wanted_field);

#endif
