/* A text file as a stream of lines, and as a table whose separator is guessed. GDAL's CSV driver
 * takes the header from the first line, reads only UTF-8, and is several times slower. */
#include "input/table/text_lines.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/table/cell_grid.h"
#include "input/table/header.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>
#include <string.h>

#define MAX_LINE ((size_t)MAX_LINE_MIB << 20)
#define FIRST_TEXT (1 << 18) /* holds some thousand usual rows */
#define FIRST_LINES 16

static void pass_line(text_cursor *cursor)
{
    const char *end = cursor->at + strcspn(cursor->at, "\r\n");
    cursor->at = end + (end[0] == '\r' && end[1] == '\n' ? 2 : end[0] != '\0');
    cursor->line++;
}

static void reset_cursor(text_source *text)
{
    text->cursor.at = text->decoder.text;
    text->cursor.end = text->decoder.text + text->decoder.length;
    text->cursor.is_whole = text->decoder.at_end;
    text->source.done = text->decoder.done;
}

static bool refuse_long_line(const text_source *text)
{
    return FAIL("%s, line %" PRId64 ": the line is longer than the limit of %d MiB. Check that the "
                "file is a table, and that no quote is left open.",
                text->table->path, text->cursor.line, MAX_LINE_MIB);
}

static bool read_more(text_source *text)
{
    text_decoder *decoder = &text->decoder;
    const size_t pending = (size_t)(text->cursor.end - text->cursor.at);
    if (pending > MAX_LINE)
        return refuse_long_line(text);
    if (!decoder_advance(decoder, decoder->length - pending))
        return false;
    /* A long line is split again from its start each time, so the text must double. */
    while (!decoder->at_end && decoder->length < 2 * pending && decoder->length <= MAX_LINE)
        if (!decoder_advance(decoder, 0))
            return false;
    reset_cursor(text);
    return true;
}

static void report_code_page(const text_source *text)
{
    if (text->decoder.guessed_runs > 0)
        WARN("%s is neither UTF-8 nor Western text, so names may be garbled. Give its code page "
             "with -encoding, such as GBK or CP1251.",
             text->table->path);
    else if (text->decoder.guessed_bytes > 0)
        report_note(text->table->report, "Guessed -encoding CP1252 for text that is not UTF-8.");
}

static read_result next_line(row_source *source, table_row *row)
{
    text_source *text = (text_source *)source;
    split_result result;
    while ((result = split_record(&text->splitter, &text->cursor, row)) == SPLIT_NEEDS_MORE) {
        if (text->cursor.is_whole) {
            report_code_page(text);
            return READ_END;
        }
        if (!read_more(text))
            return READ_FAILED;
    }
    if (result == SPLIT_OPEN_QUOTE)
        (void)FAIL("%s, line %" PRId64 ": a quote is opened and not closed. Close or remove it.",
                   text->table->path, text->cursor.line);
    if (result == SPLIT_TOO_WIDE)
        (void)FAIL("%s, line %" PRId64 ": more columns than the limit of %d. Give a row for each "
                   "station and time instead.",
                   text->table->path, text->cursor.line, MAX_COLUMNS);
    return result == SPLIT_ROW ? READ_ROW : READ_FAILED;
}

static void close_text(row_source *source)
{
    text_source *text = (text_source *)source;
    decoder_close(&text->decoder);
    split_free(&text->splitter);
    CPLFree(text);
}

/* The dialect shows only in several lines, however long they are. */
static bool read_first_lines(text_source *text)
{
    size_t at = 0;
    for (int lines = 0;
         (lines < FIRST_LINES || at < FIRST_TEXT) && !text->decoder.at_end && at < MAX_LINE;) {
        at += strcspn(text->decoder.text + at, "\r\n");
        if (at < text->decoder.length) {
            at++;
            lines++;
        } else if (!decoder_advance(&text->decoder, 0)) {
            return false;
        }
    }
    reset_cursor(text);
    return true;
}

read_result text_peek_line(text_source *text, size_t *length)
{
    for (const text_cursor *cursor = &text->cursor;;) {
        *length = strcspn(cursor->at, "\r\n");
        if (cursor->is_whole && cursor->at == cursor->end) {
            report_code_page(text);
            return READ_END;
        }
        if (cursor->is_whole || cursor->end - (cursor->at + *length) >= 2)
            return READ_ROW;
        if (!read_more(text))
            return READ_FAILED;
    }
}

void text_pass_line(text_source *text, size_t length)
{
    text->cursor.at += length;
    pass_line(&text->cursor);
}

static bool read_projection_file(input_table *table)
{
    VSIStatBufL status;
    char *path = CPLStrdup(CPLResetExtension(table->path, "prj"));
    bool ok = true;
    if (!strstr(path, "/vsistdin") && VSIStatExL(path, &status, VSI_STAT_EXISTS_FLAG) == 0) {
        table->files = CSLAddString(table->files, path);
        table->crs = OSRNewSpatialReference(NULL);
        if (OSRSetFromUserInput(table->crs, path) != OGRERR_NONE)
            ok = FAIL("%s holds no CRS that GDAL reads. Mend it, or remove it and give -a_srs.",
                      path);
    }
    CPLFree(path);
    return ok;
}

text_source *text_open(input_table *table, const input_options *options)
{
    text_source *text = input_allocate(1, sizeof *text);
    if (!text)
        return NULL;
    *text = (text_source){.source = {next_line, close_text, 0}, .table = table, .cursor.line = 1};
    if (!decoder_open(&text->decoder, table->path, options->encoding) || !read_first_lines(text) ||
        !read_projection_file(table)) {
        close_text(&text->source);
        return NULL;
    }
    table->row_word = "line";
    table->is_text = true;
    table->is_code_page = text->decoder.guessed_bytes > 0;
    return text;
}

/* How many values the first lines yield under a header, when split this way. */
static bool try_dialect(text_source *text, text_dialect dialect, size_t *value_count)
{
    text_cursor cursor = text->cursor;
    row_list rows = {0};
    table_row row;
    split_result result = SPLIT_ROW;
    bool ok = true;
    text->splitter.dialect = dialect;
    while (ok && !row_list_is_full(&rows, HEADER_SEARCH_ROWS) &&
           (result = split_record(&text->splitter, &cursor, &row)) == SPLIT_ROW)
        ok = row_list_add(&rows, &row);
    header_place place = {0};
    ok = ok && result != SPLIT_NO_MEMORY && header_find(&rows, dialect.separator == ' ', &place);
    *value_count = place.value_count;
    /* Split at the wrong blanks, the header fits no row, and a row of data takes its place. */
    if (dialect.separator == ' ' && place.value_count > 0 &&
        (place.is_short ||
         2 * header_count_values(&rows.rows[place.row]) > rows.rows[place.row].count))
        *value_count = place.is_short ? (place.value_count + 1) / 2 : (place.value_count + 3) / 4;
    row_list_free(&rows);
    return ok;
}

static bool holds_wkt(const char *text, const char *type)
{
    const char *found = strstr(text, type);
    return found && found[strlen(type) + strspn(found + strlen(type), " ZM")] == '(';
}

static bool choose_dialect(text_source *text)
{
    static const text_dialect dialects[] = {
        {'\t', BLANKS_ANY}, {';', BLANKS_ANY}, {'|', BLANKS_ANY},       {',', BLANKS_ANY},
        {' ', BLANKS_TWO},  {' ', BLANKS_ANY}, {' ', BLANKS_SPARE_TIME}};
    text_dialect best = {',', BLANKS_ANY};
    size_t best_score = 0;
    /* The blanks in WKT would outnumber any separator. */
    const bool has_wkt =
        holds_wkt(text->cursor.at, "LINESTRING") || holds_wkt(text->cursor.at, "POLYGON");
    for (size_t i = 0; i < sizeof dialects / sizeof *dialects; i++) {
        size_t value_count = 0;
        const char separator = dialects[i].separator;
        if (!strchr(text->cursor.at, separator) || (has_wkt && separator == ' '))
            continue;
        if (!try_dialect(text, dialects[i], &value_count))
            return false;
        /* Blanks also pad cells and stand within times, so they must win by far. */
        const size_t score = value_count * (separator == ' ' ? 1 : 3);
        if (score > best_score) {
            best_score = score;
            best = dialects[i];
        }
    }
    text->splitter.dialect = best;
    return true;
}

/* A Geo-EAS table, as of GSLIB and SGeMS, has a title, the number of columns, a name in each line,
 * and then rows of numbers. Returns that number, or 0 for another text. */
static size_t geo_eas_width(text_source *text)
{
    text_cursor cursor = text->cursor;
    pass_line(&cursor);
    const char *count = cursor.at + strspn(cursor.at, " \t");
    int width = 0;
    if (!scan_integer(&count, 4, &width) || width < 2 || !strchr(" \t\r\n", *count))
        return 0;
    for (int i = 0; i < width; i++) {
        pass_line(&cursor);
        if (!is_word_byte(cursor.at[strspn(cursor.at, " \t" DIGITS ".+-")]))
            return 0;
    }
    pass_line(&cursor);
    table_row row;
    text->splitter.dialect =
        (text_dialect){memchr(cursor.at, ',', strcspn(cursor.at, "\r\n")) ? ',' : ' ', BLANKS_ANY};
    return split_record(&text->splitter, &cursor, &row) == SPLIT_ROW &&
                   row.count == (size_t)width && header_count_values(&row) == row.count
               ? row.count
               : 0;
}

static read_result next_geo_eas_row(row_source *source, table_row *row)
{
    const input_table *table = ((text_source *)source)->table;
    read_result result;
    while ((result = next_line(source, row)) == READ_ROW &&
           (row->is_comment || !row_first_text(row)))
        continue;
    if (result != READ_ROW || row->count == table->column_count)
        return result;
    (void)FAIL("%s, line %" PRId64
               ": %zu cells, where the second line gives %zu columns. Give each column one cell.",
               table->path, row->number, row->count, table->column_count);
    return READ_FAILED;
}

static bool open_geo_eas(input_table *table, text_source *text, size_t width)
{
    table->source = &text->source;
    text->source.next = next_geo_eas_row;
    pass_line(&text->cursor);
    for (size_t c = 0; c < width; c++) {
        pass_line(&text->cursor);
        char name[256];
        const char *line = text->cursor.at + strspn(text->cursor.at, " \t");
        snprintf(name, sizeof name, "%.*s", (int)strcspn(line, "\t\r\n"), line);
        char *end = strstr(name, "  "); /* a unit or a remark follows */
        for (end = end ? end : name + strlen(name); end > name && end[-1] == ' ';)
            end--;
        *end = '\0';
        if (!table_add_column(table, name, COLUMN_OWN))
            return false;
    }
    pass_line(&text->cursor);
    report_note(table->report, "Read a Geo-EAS table, as GSLIB writes them.");
    return true;
}

bool text_guess_table(input_table *table, text_source *text, const char *wanted_field)
{
    const size_t width = geo_eas_width(text);
    if (width > 0)
        return open_geo_eas(table, text, width);
    if (!choose_dialect(text)) {
        text->source.close(&text->source);
        return false;
    }
    table->likely_commas = text->splitter.dialect.separator == ';';
    return grid_open(table, &text->source, text->splitter.dialect.separator, wanted_field);
}
