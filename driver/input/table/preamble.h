/* Notes above a header that say where the station is. They become columns after the table's own. */
#ifndef KPI_INPUT_PREAMBLE_H
#define KPI_INPUT_PREAMBLE_H

#include "input/table/table.h"

#define MAX_NOTES 8

/* Start from zeros, with the table and the number of its own columns. */
typedef struct {
    input_table *table;
    size_t first_column;
    bool aligned;
    char **cells;              /* free them with CSLDestroy */
    size_t sources[MAX_NOTES]; /* of each note, in the table that was entered */
    size_t rows_taken;
} preamble_columns;

/* Adds a column for each note in these rows of a kind that the table lacks. */
bool preamble_add(preamble_columns *notes, const table_row *rows, size_t count);

/* Whether the row gives one of them anew, as above each block of a file of many stations. */
bool preamble_renew(preamble_columns *notes, const table_row *row);

/* A table about the station may stand in for the notes. Its columns give those of their names,
 * unless its rows disagree. */
bool preamble_is_station_header(const table_row *header);
/* Adds the columns of such a table, whose header is the first row, if there is no position yet. */
bool preamble_add_table(preamble_columns *notes, const row_list *rows);
/* These two renew them from a later table. */
void preamble_enter_table(preamble_columns *notes, const table_row *header);
void preamble_take_row(preamble_columns *notes, const table_row *row);

#endif
