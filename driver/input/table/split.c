/* Cuts text at separators and line ends, minding quotes. */
#include "input/table/split.h"

#include "base/scan.h"
#include "input/base/memory.h"

#include <cpl_conv.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

typedef struct {
    text_dialect dialect;
    const char *in;
    char *out;
    int64_t inner_lines; /* line ends within quotes */
} record_scan;

static bool ends_line(char character)
{
    return character == '\n' || character == '\r' || character == '\0';
}

static bool is_blank(char character)
{
    return character == ' ' || character == '\t';
}

static void skip_padding(record_scan *scan)
{
    while (*scan->in == ' ' || (*scan->in == '\t' && scan->dialect.separator != '\t'))
        scan->in++;
}

static bool blank_ends_cell(const record_scan *scan, const char *cell)
{
    const char *next = scan->in + 1;
    if (*scan->in == '\t' || scan->dialect.blanks == BLANKS_ANY)
        return true;
    if (is_digit(*cell) && is_digit(*next) && next[count_digits(next)] == ':')
        return false;
    return scan->dialect.blanks == BLANKS_SPARE_TIME || is_blank(*next) ||
           (is_digit(scan->in[-1]) && (is_digit(*next) || *next == '-'));
}

static void copy_unquoted(record_scan *scan, const char *cell)
{
    const char separator = scan->dialect.separator;
    if (separator == ' ') {
        for (*scan->out = '\0';
             !ends_line(*scan->in) && !(is_blank(*scan->in) && blank_ends_cell(scan, cell));)
            *scan->out++ = *scan->in++;
        return;
    }
    const char *in = scan->in;
    char *out = scan->out;
    while (*in != separator && !ends_line(*in))
        *out++ = *in++;
    scan->in = in;
    scan->out = out;
}

/* False if the quote is not closed, or seems closed only by a stray one on a later line. */
static bool copy_quoted(record_scan *scan)
{
    const int64_t lines_before = scan->inner_lines;
    for (scan->in++; scan->in[0] != '"' || scan->in[1] == '"'; scan->in++) {
        if (*scan->in == '\0')
            return false;
        scan->inner_lines += *scan->in == '\n' || (*scan->in == '\r' && scan->in[1] != '\n');
        scan->in += *scan->in == '"';
        *scan->out++ = *scan->in;
    }
    const char next = *++scan->in;
    return scan->inner_lines == lines_before || next == scan->dialect.separator ||
           ends_line(next) || is_blank(next);
}

/* Ends the cell, without the blanks and no-break spaces around it. */
static const char *trim(const char *start, char *end)
{
    for (;; end--) {
        if (end - start >= 2 && end[-1] == '\xA0' && end[-2] == '\xC2')
            end--;
        else if (end == start || !is_blank(end[-1]))
            break;
    }
    *end = '\0';
    while (is_blank(*start) || (start[0] == '\xC2' && start[1] == '\xA0'))
        start += is_blank(*start) ? 1 : 2;
    return start;
}

/* Passes the separator; false at the end of the record. */
static bool next_cell(record_scan *scan)
{
    if (scan->dialect.separator == ' ')
        skip_padding(scan);
    if (ends_line(*scan->in))
        return false;
    scan->in += scan->dialect.separator != ' ';
    return true;
}

/* Prose behind a # may hold a lone quote, which must not swallow the lines below. */
static bool opens_quote(const record_scan *scan, bool in_comment)
{
    return *scan->in == '"' &&
           (!in_comment || scan->in[1 + strcspn(scan->in + 1, "\"\r\n")] == '"');
}

static split_result split_cells(text_splitter *splitter, record_scan *scan, table_row *row)
{
    do {
        if (row->count == MAX_COLUMNS)
            return SPLIT_TOO_WIDE;
        if (!RESERVE(splitter->cells, splitter->cell_capacity, row->count + 1))
            return SPLIT_NO_MEMORY;
        const char *cell = scan->out;
        skip_padding(scan);
        if (opens_quote(scan, row->is_comment) && !copy_quoted(scan))
            return SPLIT_OPEN_QUOTE;
        copy_unquoted(scan, cell);
        splitter->cells[row->count++] = (table_cell){trim(cell, scan->out++), 0};
    } while (next_cell(scan));
    row->cells = splitter->cells;
    return SPLIT_ROW;
}

split_result split_record(text_splitter *splitter, text_cursor *cursor, table_row *row)
{
    if (cursor->at == cursor->end)
        return SPLIT_NEEDS_MORE;
    if (!RESERVE(splitter->text, splitter->text_capacity, (size_t)(cursor->end - cursor->at) + 2))
        return SPLIT_NO_MEMORY;
    record_scan scan = {splitter->dialect, cursor->at, splitter->text, 0};
    /* Files that were joined have a mark at the start of each. */
    scan_word(&scan.in, BYTE_ORDER_MARK);
    skip_padding(&scan);
    *row = (table_row){.number = cursor->line};
    row->is_comment = *scan.in == '#' && strncmp(scan.in, "#N/A", 4) != 0;
    while (row->is_comment && *scan.in == '#')
        scan.in++;

    const split_result result = split_cells(splitter, &scan, row);
    if (!cursor->is_whole && result != SPLIT_NO_MEMORY && cursor->end - scan.in < 2)
        return SPLIT_NEEDS_MORE;
    if (result != SPLIT_ROW)
        return result;
    cursor->at = scan.in + (scan.in[0] == '\r' && scan.in[1] == '\n' ? 2 : scan.in[0] != '\0');
    cursor->line += scan.inner_lines + 1;
    return SPLIT_ROW;
}

void split_free(text_splitter *splitter)
{
    CPLFree(splitter->cells);
    CPLFree(splitter->text);
    *splitter = (text_splitter){0};
}
