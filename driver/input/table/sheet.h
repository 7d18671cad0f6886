/* A sheet of a workbook as a table. */
#ifndef KPI_INPUT_SHEET_H
#define KPI_INPUT_SHEET_H

#include "input/table/table.h"

/* `driver` is XLSX, ODS or XLS. */
bool sheet_open(input_table *table, const char *driver, table_purpose purpose,
                const input_options *options);

#endif
