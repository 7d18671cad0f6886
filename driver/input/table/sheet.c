/* Spreadsheets. GDAL hands over every cell as text, since it finds a header only in the first row.
 */
#include "input/table/sheet.h"

#include "base/scan.h"
#include "common/report.h"
#include "input/base/memory.h"
#include "input/table/cell_grid.h"
#include "input/table/header.h"
#include "input/table/layer.h"
#include "input/table/query.h"
#include "time/isotime.h"

#include <cpl_conv.h>
#include <cpl_minixml.h>
#include <cpl_string.h>
#include <ogr_api.h>
#include <stdbool.h>

#define STYLES "xl/styles.xml"
#define DATE_AND_TIME "22" /* the id of that built-in format */
#define DAYS_FROM_1900_TO_1904 1462
#define LARGEST_PART (64 << 20)

typedef struct {
    char copy[64]; /* what GDAL should open instead of the file; empty if it has no dates */
    bool counts_from_1904;
} workbook_dates;

static CPLXMLNode *parse_part(const char *path, const char *part)
{
    GByte *text = NULL;
    if (!VSIIngestFile(NULL, CPLSPrintf("/vsizip/{%s}/%s", path, part), &text, NULL, LARGEST_PART))
        return NULL;
    CPLXMLNode *tree = CPLParseXMLString((const char *)text);
    CPLFree(text);
    CPLStripXMLNamespace(tree, NULL, TRUE);
    return tree;
}

static CPLXMLNode *first_child(CPLXMLNode *tree, const char *path)
{
    const CPLXMLNode *node = CPLGetXMLNode(tree, path);
    return node ? node->psChild : NULL;
}

/* Letters in quotes, in brackets or behind a backslash are no part of a date. */
static bool shows_time(const char *code)
{
    while (*code && !strchr("ydhs", to_lower(*code))) {
        const char *closing = *code == '"' ? "\"" : *code == '[' ? "]" : NULL;
        if (closing)
            code += 1 + strcspn(code + 1, closing);
        else if (strchr("\\_*", *code))
            code++;
        else if (STARTS_WITH_CI(code, "mm"))
            return true;
        code += *code != '\0';
    }
    return *code != '\0';
}

static bool is_time_format(CPLXMLNode *styles, const char *id)
{
    for (CPLXMLNode *format = first_child(styles, "=styleSheet.numFmts"); format;
         format = format->psNext)
        if (strcmp(CPLGetXMLValue(format, "numFmtId", "none"), id) == 0)
            return shows_time(CPLGetXMLValue(format, "formatCode", ""));
    const long number = strtol(id, NULL, 10);
    return (number >= 14 && number <= 22) || (number >= 27 && number <= 36) ||
           (number >= 45 && number <= 47) || (number >= 50 && number <= 58);
}

static bool show_times_in_full(CPLXMLNode *styles)
{
    bool any = false;
    for (CPLXMLNode *style = first_child(styles, "=styleSheet.cellXfs"); style;
         style = style->psNext)
        if (style->eType == CXT_Element &&
            is_time_format(styles, CPLGetXMLValue(style, "numFmtId", "")))
            any |= CPLSetXMLValue(style, "#numFmtId", DATE_AND_TIME) != 0;
    return any;
}

static bool copy_parts(const char *path, const char *copy, CPLXMLNode *styles)
{
    char **parts = VSIReadDirRecursive(CPLSPrintf("/vsizip/{%s}", path));
    bool ok = CPLSerializeXMLTreeToFile(styles, CPLSPrintf("/vsizip/%s/" STYLES, copy));
    for (char **part = parts; ok && part && *part; part++) {
        const char *extension = CPLGetExtension(*part);
        if (EQUAL(*part, STYLES) || (!EQUAL(extension, "xml") && !EQUAL(extension, "rels")))
            continue;
        char *from = CPLStrdup(CPLSPrintf("/vsizip/{%s}/%s", path, *part));
        char *to = CPLStrdup(CPLSPrintf("/vsizip/%s/%s", copy, *part));
        ok = CPLCopyFile(to, from) == 0;
        CPLFree(from);
        CPLFree(to);
    }
    CSLDestroy(parts);
    return ok;
}

/* GDAL drops the time of day of an XLSX date unless the cell's format shows it as hh, and reads the
 * dates of old Mac workbooks four years early. This makes a copy that it reads right. `dates` can
 * be freed whatever the result. */
static bool workbook_prepare(workbook_dates *dates, const char *path)
{
    *dates = (workbook_dates){0};
    CPLXMLNode *book = parse_part(path, "xl/workbook.xml"), *styles = parse_part(path, STYLES);
    dates->counts_from_1904 =
        CPLTestBoolean(CPLGetXMLValue(book, "=workbook.workbookPr.date1904", "0"));
    bool ok = true;
    if (show_times_in_full(styles)) {
        /* GDAL remembers an archive's contents by its name, so no name serves twice. */
        snprintf(dates->copy, sizeof dates->copy, "/vsimem/%.40s.xlsx",
                 CPLGetBasename(CPLGenerateTempFilename("kpi")));
        ok = copy_parts(path, dates->copy, styles) ||
             FAIL("%s: cannot read the workbook; it may be damaged. %s", path, GDAL_SAYS);
    }
    CPLDestroyXMLNode(book);
    CPLDestroyXMLNode(styles);
    return ok;
}

static void workbook_free(workbook_dates *dates)
{
    if (*dates->copy)
        VSIUnlink(dates->copy);
    *dates = (workbook_dates){0};
}

/* GDAL has written YYYY/MM/DD hh:mm:ss, with day 0 for a time of day alone. */
/* Rewrites in place a date cell of the copy, as a date, a time of day, or both. */
static void workbook_mend_cell(const workbook_dates *dates, char *text)
{
    if (!*dates->copy || strspn(text, DIGITS "/") != 10 || text[4] != '/' || text[7] != '/' ||
        text[10] != ' ')
        return;
    char *clock = text + 11, date[ISOTIME_SIZE] = {0};
    const bool is_midnight = clock[strspn(clock, "0:.")] == '\0';
    if (is_midnight && STARTS_WITH(text, "1899/12/31")) {
        memcpy(text, "24:00", sizeof "24:00");
        return;
    }
    if (STARTS_WITH(text, "1899/12/30")) {
        memmove(text, clock, strlen(clock) + 1);
        return;
    }
    double time = 0;
    memcpy(date, text, 10);
    date[4] = date[7] = '-';
    if (isotime_parse(date, &time)) {
        isotime_format(time + dates->counts_from_1904 * DAYS_FROM_1900_TO_1904 * 86400.0, date);
        memcpy(text, date, 10);
    }
    if (is_midnight)
        text[10] = '\0';
}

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
