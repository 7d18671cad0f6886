/* Notes above a header that say where the station is. They become columns after the table's own. */
#ifndef KPI_INPUT_PREAMBLE_H
#define KPI_INPUT_PREAMBLE_H

#include "input/table/table.h"

/* Start from zeros, with the table and the number of its own columns. */
typedef struct {
    input_table *table;
    size_t first_column;
    bool aligned;
    char **cells; /* free them with CSLDestroy */
} preamble_columns;

/* Adds a column for each note in these rows of a kind that the table lacks. */
bool preamble_add(preamble_columns *notes, const table_row *rows, size_t count);

/* Whether the row gives one of them anew, as above each block of a file of many stations. */
bool preamble_renew(preamble_columns *notes, const table_row *row);

#endif
