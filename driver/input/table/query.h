/* -where and -sql on the tables that GDAL has not opened as layers. */
#ifndef KPI_INPUT_QUERY_H
#define KPI_INPUT_QUERY_H

#include "input/table/table.h"

bool query_set_filter(input_table *table, const char *where);
/* The error for a condition that GDAL has just refused. */
bool query_refuse_filter(const input_table *table);
/* Whether a condition or statement may name this column. */
bool query_mentions(const char *text, const char *name);
/* A copy of every row of the table, as the only layer of a dataset in memory. */
GDALDatasetH query_copy_table(input_table *table, const input_options *options);

#endif
