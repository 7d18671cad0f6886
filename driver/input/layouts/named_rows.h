/* The first step of reading by a layout: rows of text under names, which each block of a file may
 * give anew. */
#ifndef KPI_INPUT_NAMED_ROWS_H
#define KPI_INPUT_NAMED_ROWS_H

#include "input/layouts/layout.h"
#include "input/table/text_lines.h"

typedef struct {
    row_source source; /* each row has a cell for each name */
    char **names;
    size_t name_count;
    size_t block;       /* counts the headers so far */
    const char *needle; /* once it is set, lines that lack it may be passed over */
} named_rows;

/* Takes over the text, also on failure, which gives NULL. */
named_rows *named_rows_of_text(text_source *text, layout_form form, int64_t lines_above);

/* What is left of a column's name without the form's `prefix`. */
const char *named_rows_short_name(layout_form form, const char *name);

#endif
