/* Recognises tables with a column for each time or station. */
#ifndef KPI_INPUT_WIDE_H
#define KPI_INPUT_WIDE_H

#include "input/readings/value_columns.h"

/* Each leaves the shape long, without an error, if the table is not of its kind. */
bool shape_try_column_a_time(const input_table *table, const input_options *options,
                             table_shape *shape);
bool shape_try_column_a_part(const input_table *table, const input_options *options,
                             table_shape *shape);
/* With `whole_names`, only names that are ids count, not those with an id among their words. */
bool shape_try_column_a_station(station_join *join, const input_table *table,
                                const input_options *options, bool whole_names, table_shape *shape);

#endif
