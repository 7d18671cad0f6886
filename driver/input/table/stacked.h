/* Tables that stand one below the other in a file. Those with the wanted field are read as one. */
#ifndef KPI_INPUT_STACKED_H
#define KPI_INPUT_STACKED_H

#include "input/table/table.h"

/* Start from zeros, with the first three. */
typedef struct {
    const input_table *table;
    const table_row *header; /* of the first table that is read */
    const char *wanted;      /* may be NULL */
    int64_t other_header;    /* the row of the one that the rows now stand under, or 0 */
    size_t *sources;         /* under it, of each column of `header`; NULL if it lacks the field */
    size_t other_width;
    table_cell *cells;
    size_t skipped;
} table_stack;

void stack_free(table_stack *stack);

/* Whether a row has the wanted field among its names. */
bool stack_names_wanted(const table_stack *stack, const table_row *row);
/* Whether it is the header of some table. */
bool stack_is_header(const table_stack *stack, const table_row *row);

/* Says that the next rows stand under this header. */
bool stack_enter(table_stack *stack, const table_row *header);

/* Puts a row under another header into the order of the first, unless it is to be skipped. */
bool stack_take_row(table_stack *stack, table_row *row, bool *is_skipped);

#endif
