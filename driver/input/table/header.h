/* Finds the header among the first rows of a text file or a sheet. */
#ifndef KPI_INPUT_HEADER_H
#define KPI_INPUT_HEADER_H

#include "input/table/rows.h"

/* How many rows, besides comments, to look at. */
#define HEADER_SEARCH_ROWS 500

typedef struct {
    size_t row;         /* the header */
    size_t body;        /* the first row after it and its unit rows */
    size_t value_count; /* in the rows that fit the header; 0 if none was found */
} header_place;

/* Where `aligned`, blanks separate the cells, so only rows of equal length fit each other.
 * False if memory ran out. */
bool header_find(const row_list *rows, bool aligned, header_place *place);

/* Numbers, times and angles in the row. */
size_t header_count_values(const table_row *row);

#endif
