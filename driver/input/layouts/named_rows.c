/* Cuts the lines of a file into named cells as its layout says. */
#include "input/layouts/named_rows.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/layouts/catalogue.h"
#include "input/layouts/layout.h"
#include "input/layouts/pattern.h"
#include "input/table/rows.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>

/* Some milliseconds of work. */
#define LINES_BETWEEN_PROGRESS 262144

/* From zeros, it cuts between spaces. */
typedef struct {
    layout_span *spans; /* of each cell */
    char *text;
    size_t capacity;
} line_cutter;

/* Takes the places from a layout's `columns`, and `repeats` times from its `repeated`. */
static bool cutter_place(line_cutter *cutter, CSLConstList own, CSLConstList repeated,
                         size_t repeats)
{
    const size_t own_count = (size_t)CSLCount(own), group = (size_t)CSLCount(repeated);
    layout_span *spans = cutter->spans = input_allocate(own_count + repeats * group, sizeof *spans);
    for (size_t c = 0; spans && c < own_count; c++)
        *spans++ = layout_span_of(own[c]);
    size_t first = SIZE_MAX, last = 0;
    for (size_t c = 0; spans && c < group; c++) {
        spans[c] = layout_span_of(repeated[c]);
        first = spans[c].first < first ? spans[c].first : first;
        last = spans[c].last > last ? spans[c].last : last;
    }
    for (size_t c = group; spans && c < repeats * group; c++) {
        const layout_span before = spans[c - group];
        spans[c] =
            (layout_span){0, before.first + last - first + 1, before.last + last - first + 1};
    }
    return spans != NULL;
}

static void cutter_free(line_cutter *cutter)
{
    CPLFree(cutter->spans);
    CPLFree(cutter->text);
    *cutter = (line_cutter){0};
}

/* Places count characters, not bytes. */
static const char *advance(const char *at, const char *end, size_t count)
{
    for (; at < end && count > 0; count--)
        for (at++; at < end && (*at & 0xC0) == 0x80;)
            at++;
    return at;
}

/* Between spaces, the last column takes the rest of the line, up to two spaces in a row. */
static const char *end_of_word(const char *at, const char *end, bool is_last)
{
    while (at < end && *at != '\t' && (*at != ' ' || (is_last && at + 1 < end && at[1] != ' ')))
        at++;
    return at;
}

/* The cells last until the next line is cut. */
static bool cutter_cut(line_cutter *cutter, const char *line, size_t length, table_cell *cells,
                       size_t count)
{
    const char *end = line + length, *from = line, *to = line;
    size_t used = 0, place = 1;
    for (size_t c = 0; c < count; c++) {
        if (cutter->spans) {
            const layout_span span = cutter->spans[c];
            from = span.first < place ? advance(line, end, span.first - 1)
                                      : advance(to, end, span.first - place);
            to = advance(from, end, span.last - span.first + 1);
            place = span.last + 1;
        } else {
            from = to + strspn(to, " \t");
            to = end_of_word(from, end, c + 1 == count);
        }
        const char *last = to;
        while (from < last && *from == ' ')
            from++;
        while (last > from && last[-1] == ' ')
            last--;
        const size_t size = (size_t)(last - from);
        if (!RESERVE(cutter->text, cutter->capacity, used + size + 1))
            return false;
        memcpy(cutter->text + used, from, size);
        cutter->text[used + size] = '\0';
        used += size + 1;
    }
    const char *text = cutter->text;
    for (size_t c = 0; c < count; text += strlen(text) + 1)
        cells[c++] = (table_cell){text, 0};
    return true;
}

/* Whether the line stops within the place of what may be a number. */
static bool cutter_ends_in_number(const line_cutter *cutter, const char *line, size_t length,
                                  size_t count)
{
    for (size_t c = 0; cutter->spans && c < count; c++)
        if (length >= cutter->spans[c].first && length < cutter->spans[c].last)
            return !is_letter(line[length - 1]);
    return false;
}

typedef struct {
    named_rows rows;
    text_source *text;
    layout_form form;
    CSLConstList skipped;
    char first_sign; /* of the first header, by which another is told quickly from data */
    bool states_names;
    size_t own_count, repeated_count, repeats; /* the first columns, and the group that follows */
    line_cutter cutter;
    table_row line;
    table_cell *line_cells, *row_cells;
    size_t line_capacity, next_repeat;
    char counter[24];
} line_rows;

const char *named_rows_short_name(layout_form form, const char *name)
{
    const char *prefix = layout_text(form, KEY_PREFIX, NULL);
    for (size_t length = 1; prefix && length < strlen(name); length++)
        if (pattern_fits(prefix, name, length))
            return name + length;
    return name;
}

static size_t cells_in_line(const line_rows *rows)
{
    return rows->own_count + rows->repeats * rows->repeated_count;
}

static char commonest_separator(const char *line, size_t length)
{
    char best = ' ';
    size_t most = 0;
    for (const char *sign = ",;\t|"; *sign; sign++) {
        size_t count = 0;
        for (size_t i = 0; i < length; i++)
            count += line[i] == *sign;
        best = (char)(count > most ? *sign : best);
        most = count > most ? count : most;
    }
    return best;
}

static bool read_header(line_rows *rows, size_t length)
{
    if (rows->states_names) {
        text_pass_line(rows->text, length);
        return true;
    }
    table_row header;
    if (rows->text->source.next(&rows->text->source, &header) != READ_ROW)
        return false;
    CSLDestroy(rows->rows.names);
    rows->rows.names = input_allocate(header.count + 1, sizeof *rows->rows.names);
    for (size_t c = 0; rows->rows.names && c < header.count; c++) {
        /* A name keeps its prefix where nothing else tells it from an earlier one. */
        const char *whole = header.cells[c].text, *name = named_rows_short_name(rows->form, whole);
        rows->rows.names[c] =
            CPLStrdup(name != whole && CSLFindString(rows->rows.names, name) >= 0 ? whole : name);
    }
    rows->own_count = rows->rows.name_count = header.count;
    rows->rows.block++;
    return rows->rows.names && RESERVE(rows->line_cells, rows->line_capacity, header.count);
}

/* A download that broke off leaves 1 of 105. */
static bool refuse_row(const line_rows *rows, const char *fault)
{
    return FAIL("%s, line %" PRId64 ": %s than the layout %s has there. The file is cut or of "
                "another kind; fetch it again, or check -layout.",
                rows->text->table->path, rows->line.number, fault, rows->form.layout->name);
}

static bool split_line(line_rows *rows, bool is_unended)
{
    const size_t count = cells_in_line(rows);
    table_row *line = &rows->line;
    if (rows->text->source.next(&rows->text->source, line) != READ_ROW)
        return false;
    while (line->count > count && *line->cells[line->count - 1].text == '\0')
        line->count--;
    if (line->count == count)
        return true;
    if (line->count > count || is_unended)
        return refuse_row(rows, line->count > count ? "more cells" : "fewer cells");
    for (size_t c = 0; c < count; c++)
        rows->line_cells[c] = c < line->count ? line->cells[c] : (table_cell){"", 0};
    *line = (table_row){rows->line_cells, count, line->number, false};
    return true;
}

static bool read_line(line_rows *rows, size_t length)
{
    const char *line = rows->text->cursor.at;
    const bool is_unended = line[length] == '\0';
    if (!rows->cutter.spans &&
        !(rows->states_names && rows->text->splitter.dialect.separator == ' '))
        return split_line(rows, is_unended);
    const size_t count = cells_in_line(rows);
    rows->line = (table_row){rows->line_cells, count, rows->text->cursor.line, false};
    text_pass_line(rows->text, length);
    if (is_unended && !rows->form.layout->lists_stations[rows->form.number] &&
        cutter_ends_in_number(&rows->cutter, line, length, count))
        return refuse_row(rows, "fewer characters");
    return cutter_cut(&rows->cutter, line, length, rows->line_cells, count);
}

static bool lacks_needle(const char *needle, const char *line, size_t length)
{
    const size_t size = strlen(needle);
    const char first = to_lower(*needle),
               other = (char)(is_letter(first) ? first - 'a' + 'A' : first);
    for (size_t at = 0; at + size <= length; at++)
        if (line[at] == '"' ||
            ((line[at] == first || line[at] == other) && EQUALN(line + at, needle, size)))
            return false; /* a quote may carry the row on to the next line */
    return true;
}

/* \x1A ends some files from DOS. */
static bool is_passed_over(const line_rows *rows, const char *line, size_t length)
{
    if (*line == '#' || strspn(line, " \t,;\x1A") >= length)
        return true;
    for (CSLConstList pattern = rows->skipped; pattern && *pattern; pattern++)
        if (pattern_fits(*pattern, line, length))
            return true;
    return rows->rows.needle && lacks_needle(rows->rows.needle, line, length);
}

/* Most rows of data show a digit early on, and are then told from a header at once. */
static bool may_be_header(const line_rows *rows, const char *line, size_t length)
{
    const size_t lead = length < 16 ? length : 16;
    for (size_t i = 0; i < lead; i++)
        if (is_digit(line[i]))
            return false;
    return *line == rows->first_sign && catalogue_is_header(rows->form, line, length);
}

static read_result next_line_of_data(line_rows *rows)
{
    size_t length = 0;
    read_result result;
    while ((result = text_peek_line(rows->text, &length)) == READ_ROW) {
        const char *line = rows->text->cursor.at;
        rows->rows.source.done = rows->text->source.done;
        if (rows->text->cursor.line % LINES_BETWEEN_PROGRESS == 0 &&
            !report_progress(rows->text->table->report, rows->rows.source.done))
            return READ_FAILED;
        if (may_be_header(rows, line, length)) {
            if (!read_header(rows, length))
                return READ_FAILED;
        } else if (is_passed_over(rows, line, length)) {
            text_pass_line(rows->text, length);
        } else {
            return read_line(rows, length) ? READ_ROW : READ_FAILED;
        }
    }
    return result;
}

static read_result next_row(row_source *source, table_row *row)
{
    line_rows *rows = (line_rows *)source;
    const read_result result = rows->next_repeat == 0 ? next_line_of_data(rows) : READ_ROW;
    *row = rows->line;
    if (result != READ_ROW || rows->repeats == 0)
        return result;
    const size_t own = rows->own_count, group = rows->repeated_count;
    memcpy(rows->row_cells, row->cells, own * sizeof *row->cells);
    memcpy(rows->row_cells + own + 1, row->cells + own + rows->next_repeat * group,
           group * sizeof *row->cells);
    CPLStrlcpy(rows->counter, text_of_number((double)++rows->next_repeat).text,
               sizeof rows->counter);
    rows->row_cells[own].text = rows->counter;
    rows->next_repeat %= rows->repeats;
    *row = (table_row){rows->row_cells, own + 1 + group, row->number, false};
    return READ_ROW;
}

static void close_lines(row_source *source)
{
    line_rows *rows = (line_rows *)source;
    rows->text->source.close(&rows->text->source);
    CSLDestroy(rows->rows.names);
    cutter_free(&rows->cutter);
    CPLFree(rows->line_cells);
    CPLFree(rows->row_cells);
    CPLFree(rows);
}

static void add_names(line_rows *rows, CSLConstList columns)
{
    for (; columns && *columns; columns++)
        rows->rows.names = CSLAddString(
            rows->rows.names,
            CPLSPrintf("%.*s", (int)layout_span_of(*columns).name_length % 1000, *columns));
}

static bool take_columns(line_rows *rows, CSLConstList own)
{
    CSLConstList repeat = layout_items(rows->form, KEY_REPEAT, NULL);
    CSLConstList repeated = layout_items(rows->form, KEY_REPEATED, NULL);
    rows->own_count = (size_t)CSLCount(own);
    rows->repeated_count = (size_t)CSLCount(repeated);
    rows->repeats = repeat ? (size_t)CPLAtof(repeat[1]) : 0;
    add_names(rows, own);
    if (repeat)
        rows->rows.names = CSLAddString(rows->rows.names, repeat[0]);
    add_names(rows, repeated);
    rows->rows.name_count = (size_t)CSLCount(rows->rows.names);
    rows->rows.block = 1;
    rows->row_cells = input_allocate(rows->rows.name_count, sizeof *rows->row_cells);
    return rows->row_cells && RESERVE(rows->line_cells, rows->line_capacity, cells_in_line(rows)) &&
           (layout_span_of(*own).first == 0 ||
            cutter_place(&rows->cutter, own, repeated, rows->repeats));
}

static bool start_lines(line_rows *rows, int64_t lines_above)
{
    text_source *text = rows->text;
    size_t length = 0;
    scan_word(&text->cursor.at, "\xEF\xBB\xBF");
    for (; text_peek_line(text, &length) == READ_ROW && lines_above > 0; lines_above--)
        text_pass_line(text, length);
    char separator = layout_separator(rows->form);
    if (!separator)
        separator = commonest_separator(text->cursor.at, length);
    text->splitter.dialect = (text_dialect){separator, BLANKS_SPARE_TIME};
    text->table->likely_commas = separator == ';';
    CSLConstList columns = layout_items(rows->form, KEY_COLUMNS, NULL);
    const bool has_header = !columns || layout_text(rows->form, KEY_HEADER, NULL);
    rows->states_names = columns != NULL;
    rows->first_sign = (char)(has_header ? *text->cursor.at : '\0');
    return (!columns || take_columns(rows, columns)) && (!has_header || read_header(rows, length));
}

named_rows *named_rows_of_text(text_source *text, layout_form form, int64_t lines_above)
{
    line_rows *rows = input_allocate(1, sizeof *rows);
    if (!rows) {
        text->source.close(&text->source);
        return NULL;
    }
    *rows = (line_rows){.rows.source = {next_row, close_lines, 0},
                        .text = text,
                        .form = form,
                        .skipped = layout_items(form, KEY_SKIP, NULL)};
    if (start_lines(rows, lines_above))
        return &rows->rows;
    close_lines(&rows->rows.source);
    return NULL;
}
