/* The variable that is read by a layout: which it is, which rows have it, and its true values. */
#ifndef KPI_INPUT_UNPACKING_H
#define KPI_INPUT_UNPACKING_H

#include "input/layouts/reference.h"

#define MAX_VARIABLE_COLUMNS 4
#define MAX_CODES 32

typedef struct {
    CSLConstList texts;
    double numbers[MAX_CODES];
    size_t number_count;
} stated_codes;

/* Where a row may have the reading. */
typedef struct {
    cell_reference value, flag, only;
} reading_place;

/* Start from zeros, with `form`, `table` and `wanted`. */
typedef struct {
    layout_form form;
    input_table *table;
    const char *wanted; /* -zfield, or NULL */
    char *name;         /* NULL until the variable is found */
    char *units;
    char **others; /* the first few variables that were passed over */

    cell_reference namers[MAX_VARIABLE_COLUMNS]; /* that name the variable of each row */
    size_t namer_count, chosen_namer;
    reading_place places[MAX_AMONG];
    size_t place_count;
    cell_reference unit, presumption, exception;
    CSLConstList bad, kept, presumed, excepted;
    stated_codes gaps, zeros;
    double divisor, carry_below, carry;

} unpacker;

void unpacker_free(unpacker *variable);

/* Finds its cells under the names of a new block. */
bool unpacker_enter_block(unpacker *variable, named_rows *rows);

/* Sets `is_wanted`, and then the cell, which lasts as long as the row. */
bool unpacker_read(unpacker *variable, named_rows *rows, const table_row *row, bool *is_wanted,
                   table_cell *cell);

/* The error for a file that never had the variable. Free it. */
char *unpacker_describe_lack(const unpacker *variable);

#endif
