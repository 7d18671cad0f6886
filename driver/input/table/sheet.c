/* Spreadsheets. GDAL hands over every cell as text, since it finds a header only in the first row.
 */
#include "common/isotime.h"
#include "input/base/memory.h"
#include "input/parse/scan.h"
#include "input/table/formats.h"
#include "input/table/header.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <ogr_api.h>

#define DAYS_FROM_1900_TO_1904 1462

typedef struct {
    row_source source;
    GDALDatasetH dataset;
    OGRLayerH sheet;
    bool counts_from_1904;
    table_cell *cells;
    char **texts;
    size_t width;
} sheet_source;

/* GDAL reads the dates of old Mac workbooks four years early. */
static bool counts_from_1904(const char *path)
{
    char start[4096] = {0};
    VSILFILE *file = VSIFOpenL(CPLSPrintf("/vsizip/{%s}/xl/workbook.xml", path), "rb");
    if (!file)
        return false;
    VSIFReadL(start, 1, sizeof start - 1, file);
    VSIFCloseL(file);
    const char *value = strstr(start, "date1904=");
    return value && scan_word(&value, "date1904=") && scan_one_of(&value, "\"'") &&
           scan_one_of(&value, "1t");
}

/* GDAL writes a date cell as YYYY/MM/DD, and then its time of day. */
static void shift_date(char *text)
{
    if (strspn(text, DIGITS "/") != 10 || text[4] != '/' || text[7] != '/')
        return;
    char date[ISOTIME_SIZE] = {0};
    double time = 0;
    memcpy(date, text, 10);
    date[4] = date[7] = '-';
    if (isotime_parse(date, &time)) {
        isotime_format(time + DAYS_FROM_1900_TO_1904 * 86400.0, date);
        memcpy(text, date, 10);
    }
}

static char *copy_cell(OGRFeatureH feature, int field)
{
    char number[NUMBER_TEXT_SIZE];
    const char *text = OGR_F_GetFieldAsString(feature, field);
    if (*text && OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, field)) == OFTReal) {
        number_format(OGR_F_GetFieldAsDouble(feature, field), number);
        text = number;
    }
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
        if (sheet->counts_from_1904)
            shift_date(sheet->texts[i]);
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
                         OGRLayerH *chosen)
{
    const int count = GDALDatasetGetLayerCount(sheet->dataset);
    int fitting = 0;
    for (int i = 0; i < count; i++) {
        OGRLayerH layer = GDALDatasetGetLayer(sheet->dataset, i);
        bool fits = true;
        if (count > 1 && (!turn_to(sheet, layer, table) || !holds_table(sheet, &fits)))
            return false;
        if (fits && fitting++ == 0)
            *chosen = layer;
    }
    if (fitting != 1)
        return layer_refuse_choice(table, sheet->dataset, purpose);
    if (count > 1)
        input_note(table->report, "Guessed the sheet %s.", SHOWN(OGR_L_GetName(*chosen)));
    return true;
}

static bool load_sheet(sheet_source *sheet, input_table *table, const char *driver,
                       table_purpose purpose, const input_options *options)
{
    OGRLayerH layer = NULL;
    sheet->dataset = layer_open_dataset(table, driver, options);
    sheet->counts_from_1904 = EQUAL(driver, "XLSX") && counts_from_1904(table->path);
    return sheet->dataset &&
           (options->layer ? layer_find(table, sheet->dataset, options->layer, &layer)
                           : choose_sheet(sheet, table, purpose, &layer)) &&
           turn_to(sheet, layer, table);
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
    return loaded && grid_open(table, &sheet->source, false);
}
