/* A caller's columns in memory as a table. */
#ifndef KPI_INPUT_LENT_COLUMNS_H
#define KPI_INPUT_LENT_COLUMNS_H

#include "input/table/table.h"

/* Columns that a caller of the library holds. */
bool columns_open(input_table *table, const GDALKPITable *columns);

#endif
