/* Puts the rows of `sample` in a CSV, in any vector format, or in memory. CSV is written here, row
 * by row: GDAL's driver rounds numbers to 15 digits. */
#include "library/sample/sample_table.h"

#include "common/output.h"
#include "common/printable.h"
#include "common/report.h"
#include "common/vector_output.h"
#include "library/setup/polygons.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

struct sample_table {
    const sample_layout *layout;
    int own_count;      /* of the points' own columns */
    bool adds_position; /* as columns x and y */
    output *csv;
    /* Printing takes most of a long table's time, and a polygon's coverage seldom changes. */
    struct {
        double number;
        short_text text;
    } last[MAX_ADDED_COLUMNS];
    vector_output file;
    OGRLayerH layer;
    size_t rows; /* so far, in memory */
    int64_t *places;
    double *columns[MAX_ADDED_COLUMNS];
};

static bool is_number(const char *text)
{
    double number = 0;
    return text_to_number(text, &number);
}

static bool has_column_for(const input_points *points, size_t row, double coordinate)
{
    for (size_t column = 0; points->column_names && points->column_names[column]; column++) {
        const char *cell = input_points_cell(points, row, column);
        if (cell && is_number(cell) && CPLAtof(cell) == coordinate)
            return true;
    }
    return false;
}

/* Points from a geometry need columns for it in a format that has none. */
static bool columns_hold_position(const input_points *points)
{
    for (size_t row = 0; row < points->count; row++)
        if (!isnan(points->x[row]) && !(has_column_for(points, row, points->x[row]) &&
                                        has_column_for(points, row, points->y[row])))
            return false;
    return true;
}

/* One of the points' columns gives way where its name is needed. For CSLDestroy(). */
static char **name_columns(const sample_table *table, CSLConstList reserved)
{
    char **added = NULL, **names = NULL, **own = table->layout->points->column_names;
    if (table->adds_position)
        added = CSLAddString(CSLAddString(added, "x"), "y");
    for (int i = 0; i < table->layout->added_count; i++)
        added = CSLAddString(added, table->layout->added[i].name);
    for (int i = 0; i < table->own_count; i++) {
        const char *name = own[i];
        while (CSLFindString(added, name) >= 0 || CSLFindString(reserved, name) >= 0 ||
               CSLFindString(names, name) >= 0 || (name != own[i] && CSLFindString(own, name) >= 0))
            name = CPLSPrintf("input_%.200s", name);
        names = CSLAddString(names, name);
    }
    names = CSLInsertStrings(names, -1, added);
    CSLDestroy(added);
    return names;
}

static bool write_number(output *csv, double number, const char *ending)
{
    return (isnan(number) || output_write_text(csv, text_of_number(number).text)) &&
           output_write_text(csv, ending);
}

static bool open_csv(sample_table *table)
{
    table->adds_position = !columns_hold_position(table->layout->points);
    table->csv = output_open(table->layout->path);
    char **names = name_columns(table, NULL);
    bool ok = table->csv != NULL;
    for (char **name = names; ok && *name; name++)
        ok = output_write_cell(table->csv, *name, name[1] ? "," : "\n");
    CSLDestroy(names);
    return ok;
}

static const char *text_of_added(sample_table *table, int column, double number)
{
    if (isnan(number))
        return "";
    if (number != table->last[column].number || !table->last[column].text.text[0])
        table->last[column].text =
            table->layout->added[column].is_time ? text_of_time(number) : text_of_number(number);
    table->last[column].number = number;
    return table->last[column].text.text;
}

static bool add_csv_row(sample_table *table, size_t point, const double *cells)
{
    const input_points *points = table->layout->points;
    bool ok = true;
    for (int column = 0; ok && column < table->own_count; column++) {
        const char *cell = input_points_cell(points, point, column);
        ok = output_write_cell(table->csv, cell ? cell : "", ",");
    }
    if (ok && table->adds_position)
        ok = write_number(table->csv, points->x[point], ",") &&
             write_number(table->csv, points->y[point], ",");
    for (int i = 0; ok && i < table->layout->added_count; i++) {
        const char *ending = i + 1 < table->layout->added_count ? "," : "\n";
        ok = output_write_text(table->csv, text_of_added(table, i, cells[i])) &&
             output_write_text(table->csv, ending);
    }
    return ok;
}

static bool add_fields(sample_table *table)
{
    char **reserved = CSLAddString(NULL, OGR_L_GetFIDColumn(table->layer));
    reserved = CSLAddString(reserved, OGR_L_GetGeometryColumn(table->layer));
    char **names = name_columns(table, reserved);
    const sample_layout *layout = table->layout;
    bool ok = true;
    for (int i = 0; ok && names[i]; i++) {
        const OGRFieldType type = i < table->own_count ? layout->points->column_types[i]
                                  : layout->added[i - table->own_count].is_time ? OFTDateTime
                                                                                : OFTReal;
        ok = vector_output_add_field(&table->file, table->layer, names[i], type);
    }
    CSLDestroy(names);
    CSLDestroy(reserved);
    return ok;
}

static bool open_layer(sample_table *table)
{
    const sample_layout *layout = table->layout;
    if (!vector_output_open(&table->file, layout->driver, layout->path))
        return false;
    table->layer = vector_output_add_layer(&table->file, layout->crs,
                                           layout->points->polygons ? wkbMultiPolygon : wkbPoint);
    return table->layer && add_fields(table);
}

static bool add_feature(sample_table *table, size_t point, const double *cells)
{
    const input_points *points = table->layout->points;
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(table->layer));
    /* Some formats have fields of their own, which come first. */
    int field = OGR_F_GetFieldCount(feature) - table->own_count - table->layout->added_count;
    for (int column = 0; column < table->own_count; column++, field++) {
        const char *cell = input_points_cell(points, point, column);
        if (cell)
            OGR_F_SetFieldString(feature, field, cell);
    }
    for (int i = 0; i < table->layout->added_count; i++, field++) {
        if (isnan(cells[i]))
            OGR_F_SetFieldNull(feature, field);
        else if (table->layout->added[i].is_time)
            OGR_F_SetFieldString(feature, field, text_of_time(cells[i]).text);
        else
            OGR_F_SetFieldDouble(feature, field, cells[i]);
    }
    if (!isnan(points->x[point]) && !isnan(points->y[point])) {
        OGRGeometryH position = OGR_G_CreateGeometry(wkbPoint);
        OGR_G_SetPoint_2D(position, 0, points->x[point], points->y[point]);
        OGR_F_SetGeometryDirectly(feature, position);
    }
    if (points->polygons && points->polygons[point])
        OGR_F_SetGeometryDirectly(feature, polygons_of(points->polygons[point]));
    return vector_output_add(&table->file, table->layer, feature);
}

typedef struct {
    const input_points *points;
    size_t column;
} own_column;

static const char *own_cell(const void *context, size_t row)
{
    const own_column *own = context;
    return input_points_cell(own->points, row, own->column);
}

static bool copy_places(const sample_table *table)
{
    const sample_layout *layout = table->layout;
    const input_points *points = layout->points;
    result_table *places = result_add_table(layout->result, "places", points->count, layout->crs);
    char **names = name_columns(table, NULL);
    bool ok = true;
    for (int i = 0; ok && i < table->own_count; i++)
        ok = result_add_texts(places, names[i], own_cell, &(own_column){points, (size_t)i});
    CSLDestroy(names);
    for (int axis = 0; ok && table->adds_position && axis < 2; axis++) {
        double *column = result_add_reals(places, axis ? "y" : "x", GDAL_KPI_REAL);
        ok = column != NULL;
        for (size_t i = 0; ok && i < points->count; i++)
            column[i] = axis ? points->y[i] : points->x[i];
    }
    return ok;
}

static bool open_in_memory(sample_table *table)
{
    const sample_layout *layout = table->layout;
    result_table *samples = result_add_table(layout->result, "samples", layout->row_count, NULL);
    bool ok = (table->places = result_add_integers(samples, "place")) != NULL;
    for (int i = 0; ok && i < layout->added_count; i++) {
        const added_column *added = &layout->added[i];
        table->columns[i] =
            result_add_reals(samples, added->name, added->is_time ? GDAL_KPI_TIME : GDAL_KPI_REAL);
        ok = table->columns[i] != NULL;
    }
    if (!ok || layout->caller_has_places)
        return ok;
    table->adds_position = !columns_hold_position(layout->points);
    return copy_places(table);
}

static bool add_in_memory(sample_table *table, size_t point, const double *cells)
{
    for (int i = 0; i < table->layout->added_count; i++)
        table->columns[i][table->rows] = cells[i];
    table->places[table->rows++] = (int64_t)point;
    return true;
}

sample_table *sample_table_open(const sample_layout *layout)
{
    sample_table *table = CPLCalloc(1, sizeof *table);
    table->layout = layout;
    table->own_count = CSLCount(layout->points->column_names);
    if (!layout->path    ? open_in_memory(table)
        : layout->driver ? open_layer(table)
                         : open_csv(table))
        return table;
    sample_table_close(table, false);
    return NULL;
}

bool sample_table_add(sample_table *table, size_t point, const double *cells)
{
    return (table->csv     ? add_csv_row
            : table->layer ? add_feature
                           : add_in_memory)(table, point, cells);
}

bool sample_table_close(sample_table *table, bool keep)
{
    if (!table)
        return false;
    const sample_layout *layout = table->layout;
    if (layout->path)
        keep = layout->driver
                   ? vector_output_close(&table->file, keep, layout->overwrite, layout->inputs)
                   : output_close(table->csv, keep);
    CPLFree(table);
    return keep;
}
