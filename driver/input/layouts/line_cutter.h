/* Cuts a line into cells at fixed places, or between spaces. */
#ifndef KPI_INPUT_LINE_CUTTER_H
#define KPI_INPUT_LINE_CUTTER_H

#include "input/layouts/layout.h"
#include "input/table/rows.h"

/* From zeros, it cuts between spaces. */
typedef struct {
    layout_span *spans; /* of each cell */
    char *text;
    size_t capacity;
} line_cutter;

/* Takes the places from a layout's `columns`, and `repeats` times from its `repeated`. */
bool cutter_place(line_cutter *cutter, CSLConstList own, CSLConstList repeated, size_t repeats);
void cutter_free(line_cutter *cutter);

/* The cells last until the next line is cut. */
bool cutter_cut(line_cutter *cutter, const char *line, size_t length, table_cell *cells,
                size_t count);

/* Whether the line stops within the place of what may be a number. */
bool cutter_ends_in_number(const line_cutter *cutter, const char *line, size_t length,
                           size_t count);

#endif
