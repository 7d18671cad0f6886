/* Columns that a caller of the library holds in memory, such as those of a Python frame. */
#include "input/table/lent_columns.h"

#include "input/base/dictionary.h"
#include "input/base/memory.h"
#include "input/table/layer.h"
#include "time/isotime.h"

#include <cpl_conv.h>
#include <inttypes.h>
#include <kpi.h>
#include <math.h>
#include <ogr_api.h>

typedef struct {
    const GDALKPIColumn *lent;
    size_t index, repeats_left; /* of the value that the next row has */
    char **labels;              /* trimmed, as all cells are */
    dictionary times;           /* the distinct ones, which are spelt only once */
    char (*time_texts)[ISOTIME_SIZE];
    size_t time_capacity;
    char digits[sizeof(short_text)];
} column_cursor;

typedef struct {
    row_source source;
    const input_table *table;
    const GDALKPITable *lent;
    column_cursor *cursors;
    table_cell *cells; /* those of the geometry come last */
    char *polygon;
    size_t next_row;
} column_source;

static bool spell_time(column_cursor *cursor, double time, table_cell *cell)
{
    *cell = cell_of_number(time);
    if (!(time >= KPI_MIN_TIME && time <= KPI_MAX_TIME))
        return true;
    const size_t known = cursor->times.count;
    uint32_t index = 0;
    if (!RESERVE(cursor->time_texts, cursor->time_capacity, known + 1) ||
        !dictionary_add(&cursor->times, &time, sizeof time, &index))
        return false;
    char *text = cursor->time_texts[index];
    if (index == known) {
        isotime_format(time, text);
        if (cursor->lent->type == GDAL_KPI_LOCAL_TIME)
            text[strlen(text) - 1] = '\0'; /* its Z */
    }
    cell->text = text;
    return true;
}

static const char *label_of(const column_cursor *cursor)
{
    const int32_t label = ((const int32_t *)cursor->lent->values)[cursor->index];
    return label < 0 ? "" : cursor->labels[label];
}

static bool read_cell(column_cursor *cursor, table_cell *cell)
{
    if (cursor->lent->type == GDAL_KPI_TEXT) {
        *cell = (table_cell){label_of(cursor), 0};
        return true;
    }
    if (cursor->lent->type == GDAL_KPI_INTEGER) {
        const int64_t whole = ((const int64_t *)cursor->lent->values)[cursor->index];
        *cell = (table_cell){NULL, (double)whole};
        if (fabs(cell->number) >= 1e15) { /* a long id, all of whose digits count */
            snprintf(cursor->digits, sizeof cursor->digits, "%" PRId64, whole);
            cell->text = cursor->digits;
        }
        return true;
    }
    const double number = ((const double *)cursor->lent->values)[cursor->index];
    *cell = cell_of_number(number);
    return cursor->lent->type == GDAL_KPI_REAL || spell_time(cursor, number, cell);
}

static bool read_geometry(column_source *columns, const column_cursor *cursor)
{
    char *text = (char *)label_of(cursor);
    OGRGeometryH geometry = NULL;
    if (*text && OGR_G_CreateFromWkt(&text, NULL, &geometry) != OGRERR_NONE)
        return FAIL("%s, row %zu: \"%s\" is no geometry in WKT. Mend it, or leave it empty.",
                    columns->table->path, columns->next_row, SHOWN(label_of(cursor)));
    layer_read_geometry(columns->table, geometry, columns->cells + columns->table->column_count - 3,
                        &columns->polygon);
    OGR_G_DestroyGeometry(geometry);
    return true;
}

/* A cell is written only where its value changes. */
static read_result next_row(row_source *source, table_row *row)
{
    column_source *columns = (column_source *)source;
    if (columns->next_row == columns->lent->row_count)
        return READ_END;
    table_cell *cell = columns->cells;
    for (size_t c = 0; c < columns->lent->column_count; c++) {
        column_cursor *cursor = &columns->cursors[c];
        const bool is_geometry = cursor->lent->type == GDAL_KPI_WKT;
        if (cursor->repeats_left == 0) {
            if (!(is_geometry ? read_geometry(columns, cursor) : read_cell(cursor, cell)))
                return READ_FAILED;
            cursor->repeats_left = cursor->lent->repeat;
            cursor->index = cursor->index + 1 < cursor->lent->count ? cursor->index + 1 : 0;
        }
        cursor->repeats_left--;
        cell += !is_geometry;
    }
    *row = (table_row){columns->cells, columns->table->column_count, (int64_t)columns->next_row++,
                       false};
    source->done = (double)columns->next_row / (double)columns->lent->row_count;
    return READ_ROW;
}

static void close_columns(row_source *source)
{
    column_source *columns = (column_source *)source;
    for (size_t c = 0; columns->cursors && c < columns->lent->column_count; c++) {
        column_cursor *cursor = &columns->cursors[c];
        for (size_t i = 0; cursor->labels && i < cursor->lent->label_count; i++)
            CPLFree(cursor->labels[i]);
        CPLFree(cursor->labels);
        CPLFree(cursor->time_texts);
        dictionary_free(&cursor->times);
    }
    CPLFree(columns->cursors);
    CPLFree(columns->cells);
    CPLFree(columns->polygon);
    CPLFree(columns);
}

static bool add_column(input_table *table, const GDALKPIColumn *lent, column_cursor *cursor)
{
    cursor->lent = lent;
    cursor->labels = input_allocate(lent->label_count, sizeof *cursor->labels);
    for (size_t i = 0; cursor->labels && i < lent->label_count; i++)
        cursor->labels[i] = layer_copy_text(lent->labels[i], NULL);
    if (!cursor->labels || lent->type == GDAL_KPI_WKT)
        return cursor->labels != NULL;
    table_column *column = table_add_column(table, lent->name, COLUMN_OWN);
    if (!column)
        return false;
    column->units = lent->units && *lent->units ? CPLStrdup(lent->units) : NULL;
    column->type = lent->type == GDAL_KPI_REAL      ? OFTReal
                   : lent->type == GDAL_KPI_INTEGER ? OFTInteger64
                   : lent->type == GDAL_KPI_TEXT    ? OFTString
                                                    : OFTDateTime;
    return true;
}

static bool read_crs(input_table *table, const char *crs)
{
    table->crs = OSRNewSpatialReference(NULL);
    return OSRSetFromUserInput(table->crs, crs) == OGRERR_NONE ||
           FAIL("%s: GDAL does not know its CRS, %s. Give one such as EPSG:4326.", table->path,
                SHOWN(crs));
}

bool columns_open(input_table *table, const GDALKPITable *lent)
{
    column_source *columns = input_allocate(1, sizeof *columns);
    if (!columns)
        return false;
    *columns = (column_source){{next_row, close_columns, 0}, .table = table, .lent = lent};
    table->source = &columns->source;
    table->row_word = "row";
    table->has_types = true;
    columns->cursors = input_allocate(lent->column_count, sizeof *columns->cursors);
    columns->cells = input_allocate(lent->column_count + 3, sizeof *columns->cells);
    bool ok = columns->cursors && columns->cells;
    for (size_t c = 0; ok && c < lent->column_count; c++)
        ok = add_column(table, &lent->columns[c], &columns->cursors[c]);
    return ok && (table->column_count == lent->column_count || layer_add_geometry_columns(table)) &&
           (!lent->crs || !*lent->crs || read_crs(table, lent->crs));
}
