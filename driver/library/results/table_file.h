/* Saves a result's table as CSV, or in any vector format that holds tables. */
#ifndef KPI_TABLE_FILE_H
#define KPI_TABLE_FILE_H

#include "gdal_kpi.h"

#include <stdbool.h>

/* output_check(), and whether the name tells a format. Both are false after a CE_Failure. */
bool table_check_path(const char *path, bool overwrite, CSLConstList inputs);

/* Its columns are plain ones, with a value for each row. */
bool table_save(const GDALKPITable *table, const char *path, bool overwrite, CSLConstList inputs);

#endif
