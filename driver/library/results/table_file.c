/* Saves a result's table as CSV, or in any vector format that holds tables. */
#include "library/results/table_file.h"

#include "common/output.h"
#include "common/printable.h"
#include "common/vector_output.h"

#include <math.h>

/* NULL for an empty cell. A number or a time is printed into `buffer`. */
static const char *text_of_cell(const GDALKPIColumn *column, size_t row, short_text *buffer)
{
    if (column->type == GDAL_KPI_TEXT) {
        const int32_t index = ((const int32_t *)column->values)[row];
        return index < 0 ? NULL : column->labels[index];
    }
    const double number = column->type == GDAL_KPI_INTEGER
                              ? (double)((const int64_t *)column->values)[row]
                              : ((const double *)column->values)[row];
    if (isnan(number))
        return NULL;
    *buffer = column->type == GDAL_KPI_TIME ? text_of_time(number) : text_of_number(number);
    return buffer->text;
}

static bool save_csv(const GDALKPITable *table, const char *path)
{
    output *csv = output_open(path);
    bool ok = csv != NULL;
    for (size_t line = 0; ok && line <= table->row_count; line++) {
        for (size_t i = 0; ok && i < table->column_count; i++) {
            const GDALKPIColumn *column = &table->columns[i];
            short_text buffer;
            const char *text = line == 0 ? column->name : text_of_cell(column, line - 1, &buffer);
            ok = output_write_cell(csv, text ? text : "", i + 1 < table->column_count ? "," : "\n");
        }
    }
    return output_close(csv, ok);
}

static bool fill_layer(const GDALKPITable *table, const vector_output *file)
{
    static const OGRFieldType types[] = {[GDAL_KPI_REAL] = OFTReal,
                                         [GDAL_KPI_INTEGER] = OFTInteger64,
                                         [GDAL_KPI_TEXT] = OFTString,
                                         [GDAL_KPI_TIME] = OFTDateTime};
    const int count = (int)table->column_count;
    OGRLayerH layer = vector_output_add_layer(file, NULL, wkbNone);
    bool ok = layer != NULL;
    for (const GDALKPIColumn *column = table->columns; ok && column < table->columns + count;
         column++)
        ok = vector_output_add_field(file, layer, column->name, types[column->type]);
    for (size_t row = 0; ok && row < table->row_count; row++) {
        OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
        const int first = OGR_F_GetFieldCount(feature) - count; /* after the format's own */
        for (int i = 0; i < count; i++) {
            short_text buffer;
            const char *text = text_of_cell(&table->columns[i], row, &buffer);
            if (text)
                OGR_F_SetFieldString(feature, first + i, text);
        }
        ok = vector_output_add(file, layer, feature);
    }
    return ok;
}

bool table_check_path(const char *path, bool overwrite, CSLConstList inputs)
{
    return (vector_output_is_csv(path, NULL) || vector_output_driver(path, NULL)) &&
           output_check(path, overwrite, inputs);
}

bool table_save(const GDALKPITable *table, const char *path, bool overwrite, CSLConstList inputs)
{
    if (!table_check_path(path, overwrite, inputs))
        return false;
    if (vector_output_is_csv(path, NULL))
        return save_csv(table, path);
    vector_output file;
    const bool ok = vector_output_open(&file, vector_output_driver(path, NULL), path) &&
                    fill_layer(table, &file);
    return vector_output_close(&file, ok, overwrite, inputs);
}
