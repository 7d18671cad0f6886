/* Rows by the names of their cells, from a table that is open. */
#ifndef KPI_INPUT_NAMED_LAYER_H
#define KPI_INPUT_NAMED_LAYER_H

#include "input/layouts/named_rows.h"

/* Takes over the table, also on failure, which gives NULL. */
named_rows *named_rows_of_table(input_table *table);

#endif
