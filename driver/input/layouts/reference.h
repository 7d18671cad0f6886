/* How a layout points to a cell: NAME, ONE|OTHER for the first that there is, NAME:2 for the second
 * of the parts that commas keep apart in it, NAME:1-2 for its first two bytes, or 'text' for just
 * that. {} is the variable's name. */
#ifndef KPI_INPUT_REFERENCE_H
#define KPI_INPUT_REFERENCE_H

#include "input/layouts/named_rows.h"

typedef struct {
    size_t column; /* NO_COLUMN if there is none */
    int part;      /* 0 for the whole cell */
    int last;      /* above 0 where `part` is the first of some bytes */
    bool is_literal;
    char text[64]; /* the literal, or the part that was last read */
} cell_reference;

/* `text` and `variable` may be NULL. Brackets around the whole are left out. */
cell_reference reference_bind(const named_rows *rows, const char *text, const char *variable);

static inline bool reference_is_bound(const cell_reference *reference)
{
    return reference->is_literal || reference->column != NO_COLUMN;
}

/* Empty if it is not bound. Lasts until the next call for this reference. */
const char *reference_read(cell_reference *reference, const table_row *row);

#endif
