/* What a command hands back: its log, its report, and tables. */
#include "library/results/result.h"

#include "common/crs.h"
#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_string.h>

struct result_table {
    const char *name;
    GDALKPITable view; /* all that it points to is ours */
    result_table *next;
};

result_table *result_add_table(GDALKPIResult *result, const char *name, size_t row_count,
                               OGRSpatialReferenceH crs)
{
    result_table *table = CPLCalloc(1, sizeof *table);
    *table = (result_table){
        name, {.row_count = row_count, .crs = crs ? crs_to_wkt(crs) : NULL}, result->tables};
    return result->tables = table;
}

static GDALKPIColumn *add_column(result_table *table, const char *name, GDALKPIColumnType type,
                                 size_t value_size)
{
    GDALKPITable *view = &table->view;
    GDALKPIColumn *columns =
        CPLRealloc((void *)view->columns, (view->column_count + 1) * sizeof *columns);
    view->columns = columns;
    GDALKPIColumn *column = &columns[view->column_count++];
    *column = (GDALKPIColumn){.name = CPLStrdup(name),
                              .type = type,
                              .values = report_allocate(view->row_count, value_size),
                              .count = view->row_count,
                              .repeat = 1};
    return column;
}

double *result_add_reals(result_table *table, const char *name, GDALKPIColumnType type)
{
    return (double *)add_column(table, name, type, sizeof(double))->values;
}

int64_t *result_add_integers(result_table *table, const char *name)
{
    return (int64_t *)add_column(table, name, GDAL_KPI_INTEGER, sizeof(int64_t))->values;
}

int32_t *result_add_labels(result_table *table, const char *name, const char *const *labels,
                           size_t count)
{
    GDALKPIColumn *column = add_column(table, name, GDAL_KPI_TEXT, sizeof(int32_t));
    const char **copies = column->values ? report_allocate(count, sizeof *copies) : NULL;
    column->labels = copies;
    for (size_t i = 0; copies && i < count; i++)
        if (!(copies[column->label_count++] = VSI_STRDUP_VERBOSE(labels[i])))
            return NULL;
    return copies ? (int32_t *)column->values : NULL;
}

bool result_add_texts(result_table *table, const char *name, text_of_row *text, const void *context)
{
    GDALKPIColumn *column = add_column(table, name, GDAL_KPI_TEXT, sizeof(int32_t));
    int32_t *indexes = (int32_t *)column->values;
    const char **labels = indexes ? report_allocate(column->count, sizeof *labels) : NULL;
    column->labels = labels;
    for (size_t row = 0; labels && row < column->count; row++) {
        const char *cell = text(context, row);
        indexes[row] = cell ? (int32_t)column->label_count : -1;
        if (cell && !(labels[column->label_count++] = VSI_STRDUP_VERBOSE(cell)))
            return false;
    }
    return labels != NULL;
}

const char *const *GDALKPIResultGetAccount(const GDALKPIResult *result)
{
    static const char *const no_lines[] = {NULL};
    return result && result->log ? (const char *const *)result->log : no_lines;
}

const char *GDALKPIResultGetText(const GDALKPIResult *result)
{
    return result ? result->text.bytes : NULL;
}

const char *GDALKPIResultGetJSON(const GDALKPIResult *result)
{
    return result ? result->json.bytes : NULL;
}

const GDALKPITable *GDALKPIResultGetTable(const GDALKPIResult *result, const char *name)
{
    for (const result_table *table = result && name ? result->tables : NULL; table;
         table = table->next)
        if (strcmp(table->name, name) == 0)
            return &table->view;
    return NULL;
}

static void free_table(result_table *table)
{
    for (size_t i = 0; i < table->view.column_count; i++) {
        const GDALKPIColumn *column = &table->view.columns[i];
        for (size_t label = 0; label < column->label_count; label++)
            CPLFree((void *)column->labels[label]);
        CPLFree((void *)column->labels);
        CPLFree((void *)column->values);
        CPLFree((void *)column->name);
    }
    CPLFree((void *)table->view.columns);
    CPLFree((void *)table->view.crs);
    CPLFree(table);
}

void GDALKPIResultFree(GDALKPIResult *result)
{
    if (!result)
        return;
    for (result_table *next; result->tables; result->tables = next) {
        next = result->tables->next;
        free_table(result->tables);
    }
    CSLDestroy(result->log);
    free(result->text.bytes);
    free(result->json.bytes);
    CPLFree(result);
}
