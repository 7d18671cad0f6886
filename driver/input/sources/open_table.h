/* Picks the reader for a file, or for what a caller has lent. */
#ifndef KPI_INPUT_OPEN_TABLE_H
#define KPI_INPUT_OPEN_TABLE_H

#include "input/layouts/catalogue.h"

/* The table can be closed whatever the result. The catalogue must outlast it. */
bool table_open(input_table *table, const char *path, table_purpose purpose,
                const input_options *options, layout_catalogue *catalogue, reporter *report);

/* To follow a failure, whose message it replaces if that would take a row of data for names. */
void table_blame_missing_header(const input_table *table);

#endif
