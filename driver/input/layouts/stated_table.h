/* The second step of reading by a layout: a table whose columns say for sure what they are. It has
 * the file's own columns, and then the id, the time and the reading as the layout makes them. */
#ifndef KPI_INPUT_STATED_TABLE_H
#define KPI_INPUT_STATED_TABLE_H

#include "input/layouts/named_rows.h"

/* Adds the columns, sets the source and looks ahead. Takes over `rows`, also on failure. */
bool stated_open(input_table *table, named_rows *rows, layout_form form,
                 const input_options *options);

#endif
