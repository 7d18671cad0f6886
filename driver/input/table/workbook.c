/* Makes a copy of an XLSX file whose dates GDAL reads right. */
#include "input/table/workbook.h"

#include "base/scan.h"
#include "common/report.h"
#include "time/isotime.h"

#include <cpl_conv.h>
#include <cpl_minixml.h>
#include <cpl_string.h>

#define STYLES "xl/styles.xml"
#define DATE_AND_TIME "22" /* the id of that built-in format */
#define DAYS_FROM_1900_TO_1904 1462
#define LARGEST_PART (64 << 20)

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

bool workbook_prepare(workbook_dates *dates, const char *path)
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

void workbook_free(workbook_dates *dates)
{
    if (*dates->copy)
        VSIUnlink(dates->copy);
    *dates = (workbook_dates){0};
}

/* GDAL has written YYYY/MM/DD hh:mm:ss, with day 0 for a time of day alone. */
void workbook_mend_cell(const workbook_dates *dates, char *text)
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
