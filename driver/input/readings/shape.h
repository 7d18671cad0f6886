/* How a table lays out its readings: one in each row, or a column for each time or station. */
#ifndef KPI_INPUT_SHAPE_H
#define KPI_INPUT_SHAPE_H

#include "input/readings/value_columns.h"

/* Can be freed whatever the result. */
bool shape_find(reading_collection *collection, input_table *table, table_shape *shape);
void shape_free(table_shape *shape);

#endif
