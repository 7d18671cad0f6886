/* Spreadsheets. GDAL hands over every cell as text, since it finds a header only in the first row.
 */
#include "input/table/sheet.h"

#include "input/base/memory.h"
#include "input/table/cell_grid.h"
#include "input/table/header.h"
#include "input/table/layer.h"
#include "input/table/query.h"
#include "input/table/workbook.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <ogr_api.h>

typedef struct {
    row_source source;
    GDALDatasetH dataset;
    OGRLayerH sheet;
    workbook_dates dates;
    table_cell *cells;
    char **texts;
    size_t width;
} sheet_source;

static char *copy_cell(OGRFeatureH feature, int field)
{
    const char *text = OGR_F_GetFieldAsString(feature, field);
    if (*text && OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, field)) == OFTReal)
        return CPLStrdup(text_of_number(OGR_F_GetFieldAsDouble(feature, field)).text);
    return layer_copy_text(text, NULL);
}

static read_result next_sheet_row(row_source *source, table_row *row)
{
    sheet_source *sheet = (sheet_source *)source;
    OGRFeatureH feature = OGR_L_GetNextFeature(sheet->sheet);
    if (!feature)
        return READ_END;
    for (size_t i = 0; i < sheet->width; i++) {
        CPLFree(sheet->texts[i]);
        sheet->texts[i] = copy_cell(feature, (int)i);
        workbook_mend_cell(&sheet->dates, sheet->texts[i]);
        sheet->cells[i].text = sheet->texts[i];
    }
    *row = (table_row){sheet->cells, sheet->width, OGR_F_GetFID(feature), false};
    OGR_F_Destroy(feature);
    return READ_ROW;
}

static void free_cells(sheet_source *sheet)
{
    for (size_t i = 0; sheet->texts && i < sheet->width; i++)
        CPLFree(sheet->texts[i]);
    CPLFree(sheet->texts);
    CPLFree(sheet->cells);
}

static void close_sheet(row_source *source)
{
    sheet_source *sheet = (sheet_source *)source;
    if (sheet->dataset)
        GDALClose(sheet->dataset);
    workbook_free(&sheet->dates);
    free_cells(sheet);
    CPLFree(sheet);
}

static bool turn_to(sheet_source *sheet, OGRLayerH layer, const input_table *table)
{
    free_cells(sheet);
    CPLErrorReset();
    sheet->sheet = layer;
    sheet->width = (size_t)OGR_FD_GetFieldCount(OGR_L_GetLayerDefn(layer));
    sheet->cells = input_allocate(sheet->width, sizeof *sheet->cells);
    sheet->texts = input_allocate(sheet->width, sizeof *sheet->texts);
    OGR_L_ResetReading(layer);
    if (CPLGetLastErrorType() == CE_Failure)
        return FAIL("%s: cannot read the sheet %s: %s", table->path, SHOWN(OGR_L_GetName(layer)),
                    GDAL_SAYS);
    return sheet->cells && sheet->texts;
}

/* A sheet of notes has no row with two values in it. */
static bool holds_table(sheet_source *sheet, bool *holds)
{
    row_list rows = {0};
    const bool ok = row_list_fill(&rows, &sheet->source, HEADER_SEARCH_ROWS) != READ_FAILED;
    *holds = false;
    for (size_t i = 1; i < rows.count; i++)
        *holds |= header_count_values(&rows.rows[i]) >= 2;
    row_list_free(&rows);
    return ok;
}

static bool choose_sheet(sheet_source *sheet, input_table *table, table_purpose purpose,
                         const char *sql, OGRLayerH *chosen)
{
    const int count = GDALDatasetGetLayerCount(sheet->dataset);
    int fitting = 0;
    for (int i = 0; i < count; i++) {
        OGRLayerH layer = GDALDatasetGetLayer(sheet->dataset, i);
        bool fits = true;
        if (count > 1 && (!turn_to(sheet, layer, table) || !holds_table(sheet, &fits)))
            return false;
        if (fits && (count == 1 || !sql || query_mentions(sql, OGR_L_GetName(layer))) &&
            fitting++ == 0)
            *chosen = layer;
    }
    if (fitting != 1)
        return layer_refuse_choice(table, sheet->dataset, purpose);
    if (count > 1)
        report_note(table->report, "Guessed the sheet %s.", SHOWN(OGR_L_GetName(*chosen)));
    return true;
}

static bool load_sheet(sheet_source *sheet, input_table *table, const char *driver,
                       table_purpose purpose, const input_options *options)
{
    OGRLayerH layer = NULL;
    if (EQUAL(driver, "XLSX") && !workbook_prepare(&sheet->dates, table->path))
        return false;
    sheet->dataset = layer_open_dataset(table, *sheet->dates.copy ? sheet->dates.copy : table->path,
                                        driver, options);
    if (!sheet->dataset ||
        (options->layer ? !layer_find(table, sheet->dataset, options->layer, &layer)
                        : !choose_sheet(sheet, table, purpose, options->sql, &layer)))
        return false;
    CPLFree(table->layer_name);
    table->layer_name = CPLStrdup(OGR_L_GetName(layer));
    return turn_to(sheet, layer, table);
}

bool sheet_open(input_table *table, const char *driver, table_purpose purpose,
                const input_options *options)
{
    sheet_source *sheet = input_allocate(1, sizeof *sheet);
    if (!sheet)
        return false;
    sheet->source = (row_source){next_sheet_row, close_sheet, 0};
    table->row_word = "row";

    char option[32];
    snprintf(option, sizeof option, "OGR_%s_HEADERS", driver);
    const char *current = CPLGetThreadLocalConfigOption(option, NULL);
    char *before = current ? CPLStrdup(current) : NULL;
    CPLSetThreadLocalConfigOption(option, "DISABLE");
    const bool loaded = load_sheet(sheet, table, driver, purpose, options);
    CPLSetThreadLocalConfigOption(option, before);
    CPLFree(before);

    if (!loaded)
        close_sheet(&sheet->source);
    return loaded && grid_open(table, &sheet->source, '\0', table_wanted_field(purpose, options));
}
