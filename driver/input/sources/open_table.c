/* Picks the reader for a file, or for what a caller has lent. */
#include "input/sources/open_table.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/layouts/named_rows.h"
#include "input/layouts/stated_table.h"
#include "input/table/layer.h"
#include "input/table/lent_columns.h"
#include "input/table/netcdf.h"
#include "input/table/netcdf_size.h"
#include "input/table/profile.h"
#include "input/table/query.h"
#include "input/table/sheet.h"
#include "input/table/text_lines.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>

typedef struct {
    named_rows rows;
    input_table *table;
    table_cell *cells;
} table_rows;

static read_result next_row(row_source *source, table_row *row)
{
    table_rows *rows = (table_rows *)source;
    input_table *table = rows->table;
    const read_result result = table_next(table);
    for (size_t c = 0; result == READ_ROW && c < table->column_count; c++)
        rows->cells[c].text = table_text(table, &table->row, c);
    *row = (table_row){rows->cells, table->column_count, table->row.number, false};
    source->done = table->source->done;
    return result;
}

static void close_rows(row_source *source)
{
    table_rows *rows = (table_rows *)source;
    table_close(rows->table);
    CSLDestroy(rows->rows.names);
    CPLFree(rows->table);
    CPLFree(rows->cells);
    CPLFree(rows);
}

/* Takes over the table, also on failure, which gives NULL. */
static named_rows *named_rows_of_table(input_table *table)
{
    table_rows *rows = CPLCalloc(1, sizeof *rows);
    *rows = (table_rows){{{next_row, close_rows, 0}, .name_count = table->column_count, .block = 1},
                         .table = table};
    rows->cells = input_allocate(table->column_count, sizeof *rows->cells);
    rows->rows.names = input_allocate(table->column_count + 1, sizeof *rows->rows.names);
    if (!rows->cells || !rows->rows.names) {
        close_rows(&rows->rows.source);
        return NULL;
    }
    for (size_t c = 0; c < table->column_count; c++)
        rows->rows.names[c] = CPLStrdup(table->columns[c].name);
    return &rows->rows;
}

/* A compressed text file is read as it is. */
static char *readable_path(const char *path)
{
    const char *prefix = "";
    if (!STARTS_WITH(path, "/vsigzip/") && EQUAL(CPLGetExtension(path), "gz"))
        prefix = "/vsigzip/";
    else if (!STARTS_WITH(path, "/vsi") && EQUAL(CPLGetExtension(path), "zip"))
        prefix = "/vsizip/";
    const size_t size = strlen(prefix) + strlen(path) + 1;
    char *result = CPLMalloc(size);
    snprintf(result, size, "%s%s", prefix, STARTS_WITH_CI(path, "CSV:") ? path + 4 : path);
    return result;
}

/* The GDAL driver for the file; "CSV" for any text table, and "" to let GDAL try them all. */
static const char *driver_of(const char *path)
{
    const folded_name extension = names_fold(CPLGetExtension(path));
    if (is_listed(extension.text, " csv tsv psv txt dly op rdb ") || STARTS_WITH(path, "/vsistdin"))
        return "CSV";
    VSIStatBufL status;
    const bool exists = VSIStatExL(path, &status, VSI_STAT_NATURE_FLAG) == 0;
    if (!exists || VSI_ISDIR(status.st_mode))
        return "";
    if (is_listed(extension.text, " nc nc4 "))
        return "netCDF";
    /* Asking the drivers would use up the start of a pipe. */
    if (!VSI_ISREG(status.st_mode))
        return "CSV";
    GDALDriverH driver = GDALIdentifyDriverEx(path, GDAL_OF_VECTOR, NULL, NULL);
    if (driver)
        return GDALGetDriverShortName(driver);
    return is_listed(extension.text, " geojson json gpkg shp xlsx xls ods kml gml fgb ") ? ""
                                                                                         : "CSV";
}

static bool open_layer(input_table *table, const char *driver, table_purpose purpose,
                       const input_options *options)
{
    GDALDatasetH dataset = layer_open_dataset(table, table->path, driver, options);
    return dataset && layer_open(table, dataset, purpose, options) &&
           table_look_ahead(table, options);
}

/* Empties the table for another reader. */
static void restart(input_table *table)
{
    const input_table fresh = {.path = CPLStrdup(table->path),
                               .files = CSLDuplicate(table->files),
                               .crs = table->crs ? OSRClone(table->crs) : NULL,
                               .takes_polygons = table->takes_polygons,
                               .takes_lines = table->takes_lines,
                               .row_word = table->row_word,
                               .layout = table->layout,
                               .report = table->report};
    table_close(table);
    *table = fresh;
}

static bool apply_queries(input_table *table, table_purpose purpose, const input_options *options)
{
    if (!options->sql)
        return !options->where || query_set_filter(table, options->where);
    GDALDatasetH copy = query_copy_table(table, options);
    if (!copy)
        return false;
    char *value_name = table->value_name;
    table_periods periods = table->periods;
    const excerpt time = excerpt_of(periods.time_column - 1 < table->column_count
                                        ? table->columns[periods.time_column - 1].name
                                        : "",
                                    390),
                  period = excerpt_of(periods.column ? table->columns[periods.column - 1].name : "",
                                      390);
    table->value_name = NULL;
    restart(table);
    const bool ok = layer_open(table, copy, purpose, options) && table_look_ahead(table, options);
    table->value_name = value_name;
    /* NO_COLUMN + 1 is 0. */
    periods.time_column = *time.text ? table_find(table, time.text) + 1 : periods.time_column;
    periods.column = table_find(table, period.text) + 1;
    table->periods = periods;
    return ok;
}

static size_t find_wkt_column(const input_table *table, bool *holds_polygons)
{
    for (size_t i = 0; i < table->head.count && i < 20; i++) {
        for (size_t c = 0; c < table->column_count; c++) {
            const char *text = table->head.rows[i].cells[c].text;
            *holds_polygons = table->takes_polygons &&
                              (scan_word(&text, "polygon") || scan_word(&text, "multipolygon"));
            const bool is_line = table->takes_lines && (scan_word(&text, "linestring") ||
                                                        scan_word(&text, "multilinestring"));
            if ((*holds_polygons || is_line || scan_word(&text, "point")) &&
                text[strspn(text, " ZMzm")] == '(' &&
                is_listed(names_fold(table->columns[c].name).text, " wkt geom geometry "))
                return c;
        }
    }
    return NO_COLUMN;
}

static bool read_text(input_table *table, table_purpose purpose, const input_options *options,
                      layout_catalogue *catalogue)
{
    text_source *text = text_open(table, options);
    if (!text)
        return false;
    const char *wanted = table_wanted_field(purpose, options);
    layout_form form;
    int64_t lines_above = 0;
    const bool fits =
        catalogue_choose(catalogue, table, text->cursor.at, purpose, options, &form, &lines_above);
    if (fits && form.layout)
        return stated_open(table, named_rows_of_text(text, form, lines_above), form, options);
    const bool is_named = !wanted || query_mentions(text->cursor.at, wanted);
    if (!fits)
        text->source.close(&text->source);
    const bool ok =
        fits && text_guess_table(table, text, wanted) && table_look_ahead(table, options);
    table->is_no_table = !ok && !is_named;
    return ok;
}

static bool open_text(input_table *table, table_purpose purpose, const input_options *options,
                      layout_catalogue *catalogue)
{
    table->keeps_empty_rows = purpose == TABLE_OF_POINTS;
    if (!read_text(table, purpose, options, catalogue))
        return false;
    if (options->layer && !EQUAL(options->layer, table->layer_name))
        return FAIL("%s has no layer \"%s\". Its only layer is %s.", table->path, options->layer,
                    table->layer_name);
    bool holds_polygons = false;
    const size_t wkt = table->layout ? NO_COLUMN : find_wkt_column(table, &holds_polygons);
    if (wkt == NO_COLUMN)
        return apply_queries(table, purpose, options);

    input_options with_geometry = *options;
    with_geometry.open_options =
        CSLSetNameValue(NULL, "GEOM_POSSIBLE_NAMES", table->columns[wkt].name);
    if (holds_polygons) /* too long to repeat in the row of each step */
        with_geometry.open_options =
            CSLSetNameValue(with_geometry.open_options, "KEEP_GEOM_COLUMNS", "NO");
    restart(table);
    const bool ok = open_layer(table, "CSV", purpose, &with_geometry);
    CSLDestroy(with_geometry.open_options);
    return ok;
}

static bool has_layers(const char *path)
{
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_VECTOR, NULL, NULL, NULL);
    const bool found = dataset && GDALDatasetGetLayerCount(dataset) > 0;
    if (dataset)
        GDALClose(dataset);
    return found;
}

static bool open_lent(input_table *table, const lent_source *lent, table_purpose purpose,
                      const input_options *options)
{
    if (lent->table)
        return columns_open(table, lent->table) && table_look_ahead(table, options) &&
               apply_queries(table, purpose, options);
    if (lent->layer && options->sql)
        return FAIL("%s is a layer, but -sql needs its dataset. Give that, or use -where.",
                    table->path);
    /* -where must not replace the filter that a lent layer has, nor stay behind on it. */
    return layer_open_lent(table, lent, purpose, options) && table_look_ahead(table, options) &&
           (options->sql || apply_queries(table, purpose, options));
}

static bool open_file(input_table *table, table_purpose purpose, const input_options *options,
                      layout_catalogue *catalogue)
{
    const char *driver = driver_of(table->path);
    /* Open options are those of GDAL's drivers, so with any the driver reads the file. */
    const bool for_gdal = options->open_options && *options->open_options;

    if (EQUAL(driver, "CSV"))
        return for_gdal ? open_layer(table, driver, purpose, options)
                        : open_text(table, purpose, options, catalogue);
    if (is_listed(driver, " XLSX ODS XLS ") && !for_gdal)
        return sheet_open(table, driver, purpose, options) && table_look_ahead(table, options) &&
               apply_queries(table, purpose, options);
    if (EQUAL(driver, "netCDF") && !netcdf_check_size(table->path))
        return false;
    if (EQUAL(driver, "netCDF") && (purpose == TABLE_OF_READINGS || !has_layers(table->path))) {
        if (!netcdf_open(table, options))
            return false;
        if (table->source)
            return table_look_ahead(table, options) && apply_queries(table, purpose, options);
    }
    return open_layer(table, NULL, purpose, options);
}

static bool choose_by_fields(const input_table *table, const input_options *options,
                             layout_catalogue *catalogue, layout_form *form)
{
    char header[8192] = "";
    for (size_t c = 0; c < table->column_count; c++)
        CPLStrlcat(header, CPLSPrintf("%s\t,;", SHOWN(table->columns[c].name)), sizeof header);
    int64_t lines_above = 0;
    return catalogue_choose(catalogue, table, header, TABLE_OF_READINGS, options, form,
                            &lines_above);
}

/* A layout that is asked for also serves a table that is no text, by the names of its fields. */
static bool apply_layout(input_table *table, const char *path, const input_options *options,
                         layout_catalogue *catalogue)
{
    layout_form form;
    if (!choose_by_fields(table, options, catalogue, &form))
        return false;
    restart(table);
    input_table *inner = CPLCalloc(1, sizeof *inner);
    input_options plain = *options;
    plain.zfield = NULL;
    if (table_open(inner, path, TABLE_OF_READINGS, &plain, &(layout_catalogue){0}, table->report))
        return stated_open(table, named_rows_of_table(inner), form, options);
    table_close(inner);
    CPLFree(inner);
    return false;
}

bool table_open(input_table *table, const char *path, table_purpose purpose,
                const input_options *options, layout_catalogue *catalogue, reporter *report)
{
    const lent_source *lent = lent_find(options->lent, path);
    *table = (input_table){.path = lent ? CPLStrdup(path) : readable_path(path), .report = report};
    table->layer_name = CPLStrdup(lent ? path : CPLGetBasename(path));
    const bool by_geometry = !options->xfield && !options->yfield && !options->stations;
    table->takes_polygons = by_geometry && purpose == TABLE_OF_POINTS;
    table->takes_lines = by_geometry && purpose == TABLE_OF_READINGS;
    table->files = lent ? NULL : CSLAddString(NULL, path);
    const bool ok = lent ? open_lent(table, lent, purpose, options)
                         : open_file(table, purpose, options, catalogue);
    /* Providers deliver Parquet too, so the catalogue learns which layout to try after a refusal.
     */
    if (ok && !catalogue->asked && purpose == TABLE_OF_READINGS &&
        EQUAL(CPLGetExtension(path), "parquet"))
        choose_by_fields(table, options, catalogue, &(layout_form){0});
    return ok && (table->layout || !catalogue->asked || purpose != TABLE_OF_READINGS ||
                  apply_layout(table, path, options, catalogue));
}

void table_blame_missing_header(const input_table *table)
{
    if (table->data_as_header > 0 && !table->report->is_cancelled)
        report_failure("%s has no header that names all its columns: %s %" PRId64
                       " holds data. Add a "
                       "first line that names each, or describe the file with -layout.",
                       table->path, table->row_word, table->data_as_header);
}
