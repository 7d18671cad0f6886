/* Looks at the first rows of a table, or at all, before they are read. */
#ifndef KPI_INPUT_PROFILE_H
#define KPI_INPUT_PROFILE_H

#include "input/table/table.h"

/* Reads the first rows into `head`, and learns from them what each column holds. */
bool table_look_ahead(input_table *table, const input_options *options);
/* Makes `head` hold every row. Only before the first table_next. */
bool table_load_all(input_table *table, const input_options *options);

#endif
