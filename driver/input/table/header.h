/* Finds the header among the first rows of a text file or a sheet. */
#ifndef KPI_INPUT_HEADER_H
#define KPI_INPUT_HEADER_H

#include "input/table/rows.h"
#include <stdbool.h>

/* How many rows, besides comments, to look at. */
#define HEADER_SEARCH_ROWS 500

typedef struct {
    size_t row;           /* the header */
    size_t body;          /* the first row after it and its unit rows */
    size_t value_count;   /* in the rows that fit the header; 0 if none was found */
    size_t unnamed_count; /* of the columns of values after its last name */
    bool is_short;        /* most rows have more cells */
    bool has_row_names;   /* the header lacks a cell over the first column */
} header_place;

/* Where `aligned`, blanks separate the cells, so only rows of equal length fit each other.
 * False if memory ran out. */
bool header_find(const row_list *rows, bool aligned, header_place *place);

/* Whether it has no name that means anything, and values that are not all times. */
bool header_looks_like_data(const table_row *row);

/* Numbers, times and angles in the row. */
size_t header_count_values(const table_row *row);

/* Whether `text` is a word among the header's first names. */
bool header_has_name(const table_row *header, const char *text);
/* Whether `row` shares so many of them that it is a header too. */
bool header_is_alike(const table_row *header, const table_row *row);

/* A number, a time or an angle. */
bool text_is_value(const char *text);

#endif
