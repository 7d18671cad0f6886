/* What a command hands back: its log, its report, and tables. */
#ifndef KPI_RESULT_H
#define KPI_RESULT_H

#include "base/plain_text.h"
#include "gdal_kpi.h"

typedef struct result_table result_table;

struct GDALKPIResult {
    char **log;
    kpi_text text, json;
    result_table *tables;
};

/* The result owns the table, and `name` must last. `crs` may be NULL. */
result_table *result_add_table(GDALKPIResult *result, const char *name, size_t row_count,
                               OGRSpatialReferenceH crs);

/* Return the column's values for the caller to fill, or NULL after a CE_Failure. */
double *result_add_reals(result_table *table, const char *name, GDALKPIColumnType type);
int64_t *result_add_integers(result_table *table, const char *name);

/* The same for text that repeats: it copies the labels, and the values are indexes into them. */
int32_t *result_add_labels(result_table *table, const char *name, const char *const *labels,
                           size_t count);

/* Copies the text of each row, which is NULL for an empty cell. False after a CE_Failure. */
typedef const char *text_of_row(const void *context, size_t row);
bool result_add_texts(result_table *table, const char *name, text_of_row *text,
                      const void *context);

#endif
