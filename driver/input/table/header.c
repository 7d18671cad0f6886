/* The header is the row above the data that has words where the data have values. */
#include "input/table/header.h"

#include "base/scan.h"
#include "input/base/dictionary.h"
#include "input/base/memory.h"
#include "input/parse/angle.h"
#include "input/parse/names.h"
#include "input/parse/number.h"
#include "input/parse/timetext.h"
#include "input/table/rows.h"

#include <cpl_conv.h>
#include <string.h>

#define NAMES_COMPARED 16

bool text_is_value(const char *text)
{
    double number = 0;
    parsed_time time;
    angle_axis axis;
    if (number_parse(text + strspn(text, "< "), ANY_NUMBER_STYLE, &number) == NUMBER_OK)
        return true;
    return strpbrk(text, DIGITS) &&
           (timetext_parse(text, &(time_rules){0}, &time) || timetext_is_clock(text) ||
            (strlen(text) > 4 && angle_parse(text, &number, &axis)));
}

static bool contradicts_name(const char *name, const char *cell)
{
    const name_meaning meaning = names_meaning(name);
    parsed_time time;
    double number = 0;
    if (number_is_missing(cell))
        return false;
    const bool is_time = timetext_parse(cell, &(time_rules){0}, &time);
    if (meaning.role == ROLE_DATE || meaning.role == ROLE_YEAR)
        return !is_time;
    if (is_time && number_parse(cell, ANY_NUMBER_STYLE, &number) != NUMBER_OK)
        return meaning.role != ROLE_TIME;
    return meaning.role != ROLE_NONE && meaning.role < ROLE_ID && !text_is_value(cell);
}

/* How many names contradict their cell, if the header starts over the cell `shift`. */
static size_t count_contradictions(const table_row *header, const table_row *row, size_t shift)
{
    size_t count = 0;
    for (size_t c = 0; c < header->count; c++)
        count += contradicts_name(header->cells[c].text, row->cells[c + shift].text);
    return count;
}

/* R's write.table names its rows, and leaves their column out of the header. Tells whether rows of
 * `width` cells stand under such a header; if so, `header` is its index. */
static bool row_names_find(const row_list *rows, size_t width, size_t *header)
{
    size_t first = 0;
    while (first < rows->count && rows->rows[first].is_comment)
        first++;
    if (first + 2 >= rows->count || rows->rows[first].count + 1 != width || width < 3)
        return false;
    const table_row *names = &rows->rows[first], *data = names + 1;
    bool fills_last = false;
    for (const table_row *row = data; row < rows->rows + rows->count; row++) {
        if (row->count != width)
            return false;
        fills_last |= row->cells[width - 1].text[0] != '\0';
        for (const table_row *earlier = data; earlier < row; earlier++)
            if (strcmp(earlier->cells[0].text, row->cells[0].text) == 0)
                return false;
    }
    /* The missing name could also be the last, so the cells must show that it is the first. */
    const size_t as_is = count_contradictions(names, data, 0),
                 shifted = count_contradictions(names, data, 1);
    const column_role role = names_meaning(names->cells[0].text).role;
    const bool counts_rows = strcmp(data[0].cells[0].text, "1") == 0 &&
                             strcmp(data[1].cells[0].text, "2") == 0 && role != ROLE_NONE &&
                             role < ROLE_ID;
    if (!fills_last || shifted > as_is || (shifted == as_is && !counts_rows))
        return false;
    *header = first;
    return true;
}

typedef struct {
    size_t values, words;
} cell_tally;

typedef struct {
    const row_list *rows;
    bool aligned;
    size_t *row_values;  /* for each row; 0 for a comment */
    size_t width;        /* of most data rows */
    cell_tally *columns; /* over the data rows of that width */
    size_t usual_filled; /* cells that are not empty in such a row */
} table_body;

size_t header_count_values(const table_row *row)
{
    size_t count = 0;
    for (size_t i = 0; i < row->count; i++)
        count += text_is_value(row->cells[i].text);
    return count;
}

static size_t count_known_names(const table_row *row)
{
    size_t count = 0;
    for (size_t c = 0; c < row->count && c < NAMES_COMPARED; c++)
        count += names_meaning(row->cells[c].text).confidence >= SURE_NAME;
    return count;
}

/* As a record of fixed widths has, and names do not. */
static bool has_more_digits_than_letters(const char *text)
{
    long lead = 0;
    for (; *text; text++)
        lead += is_digit(*text) - is_letter(*text);
    return lead > 0;
}

bool header_looks_like_data(const table_row *row)
{
    parsed_time time;
    size_t others = 0, words = 0;
    for (size_t c = 0; c < row->count; c++) {
        const char *text = row->cells[c].text;
        const bool is_value = text_is_value(text);
        others += is_value && !timetext_parse(text, &(time_rules){0}, &time);
        words += !is_value && *text;
    }
    return count_known_names(row) == 0 &&
           (others > 0 ||
            (words == 1 && row->count == 1 && has_more_digits_than_letters(row->cells[0].text)));
}

static size_t count_filled(const table_row *row)
{
    size_t count = 0;
    for (size_t i = 0; i < row->count; i++)
        count += row->cells[i].text[0] != '\0';
    return count;
}

bool header_has_name(const table_row *header, const char *text)
{
    for (size_t c = 0; *text && !is_digit(*text) && c < header->count && c < NAMES_COMPARED; c++)
        if (*text == *header->cells[c].text && strcmp(text, header->cells[c].text) == 0)
            return true;
    return false;
}

bool header_is_alike(const table_row *header, const table_row *row)
{
    size_t shared = 0, words = 0;
    for (size_t c = 0; c < row->count && c < NAMES_COMPARED; c++) {
        shared += header_has_name(header, row->cells[c].text);
        words += row->cells[c].text[0] != '\0' && !text_is_value(row->cells[c].text);
    }
    return shared >= 2 && 2 * shared >= words;
}

/* "Latitude:;52.1" is a note. */
static bool may_be_data(const table_row *row)
{
    if (row->is_comment || row->count < 2)
        return false;
    const char *colon = strrchr(row->cells[0].text, ':');
    return !colon || colon[1] != '\0' || is_digit(row->cells[0].text[0]);
}

/* A majority vote in which each value counts, so that prose has little say. */
static void find_width(table_body *body)
{
    size_t lead = 0;
    for (size_t i = 0; i < body->rows->count; i++) {
        const table_row *row = &body->rows->rows[i];
        const size_t votes = may_be_data(row) ? header_count_values(row) : 0;
        body->row_values[i] = votes;
        if (row->count == body->width) {
            lead += votes;
        } else if (votes > lead) {
            body->width = row->count;
            lead = votes - lead;
        } else {
            lead -= votes;
        }
    }
}

static void tally_columns(table_body *body)
{
    size_t row_count = 0, filled = 0;
    for (size_t i = 0; i < body->rows->count; i++) {
        const table_row *row = &body->rows->rows[i];
        if (body->row_values[i] == 0 || row->count != body->width)
            continue;
        row_count++;
        filled += count_filled(row);
        for (size_t c = 0; c < row->count; c++) {
            if (text_is_value(row->cells[c].text))
                body->columns[c].values++;
            else
                body->columns[c].words += !number_is_missing(row->cells[c].text);
        }
    }
    body->usual_filled = row_count ? filled / row_count : 0;
}

static size_t count_words_over_values(const table_body *body, const table_row *row)
{
    size_t count = 0;
    for (size_t c = 0; c < row->count && c < body->width; c++) {
        const char *text = row->cells[c].text;
        const cell_tally column = body->columns[c];
        count += column.values > 0 && column.values >= column.words && !text_is_value(text) &&
                 (!number_is_missing(text) || (*text && names_is_unit(text)));
    }
    return count;
}

/* Names that stop short of the last columns stand in place if the date's stands over a date. */
static bool is_pinned(const table_body *body, const table_row *row)
{
    const table_row *below = row + 1;
    parsed_time time;
    for (size_t c = 0; below < body->rows->rows + body->rows->count && c < row->count &&
                       c < below->count && c < NAMES_COMPARED;
         c++)
        if (names_meaning(row->cells[c].text).role >= ROLE_DATE &&
            strlen(below->cells[c].text) >= sizeof "2024-03" - 1 &&
            timetext_parse(below->cells[c].text, &(time_rules){0}, &time))
            return true;
    return false;
}

static bool has_values_beyond(const table_body *body, const table_row *row)
{
    for (size_t c = row->count; c < body->width; c++)
        if (body->columns[c].values > (body->aligned ? 0 : 1))
            return true;
    return false;
}

/* A header names every column in use, but for an index column, remarks and a few in a wide table.
 * One with names that mean something may leave out more. */
static bool covers_columns(const table_body *body, const table_row *row)
{
    if (body->aligned)
        return row->count == body->width ||
               (row->count < body->width && !has_values_beyond(body, row) &&
                count_known_names(row) > 0);
    if (has_values_beyond(body, row) && !is_pinned(body, row))
        return false;
    size_t used = 0, unnamed = 0;
    for (size_t c = 0; c < body->width; c++)
        if (body->columns[c].values + body->columns[c].words > 0)
            unnamed += used++ > 0 && (c >= row->count || row->cells[c].text[0] == '\0');
    return row->count >= 2 &&
           (5 * unnamed <= used ||
            (2 * unnamed <= used && count_known_names(row) > 0 && header_count_values(row) == 0));
}

static bool score_header(const table_body *body, const table_row *row, long *score)
{
    dictionary distinct = {0};
    bool ok = true;
    *score = (long)count_words_over_values(body, row);
    /* Cells beyond the data count for nothing, or prose with many commas would win. */
    for (size_t c = 0; ok && c < row->count && c < body->width; c++) {
        const char *text = row->cells[c].text;
        uint32_t index = 0;
        if (*text == '\0')
            continue;
        ok = dictionary_add(&distinct, text, strlen(text), &index);
        if (text_is_value(text))
            continue;
        if (names_meaning(text).confidence >= SURE_NAME)
            *score += 2;
        else
            *score -= names_is_unit(text);
    }
    *score += (long)distinct.count;
    dictionary_free(&distinct);
    return ok;
}

static bool is_plain_data(const table_body *body, size_t index)
{
    const table_row *row = &body->rows->rows[index];
    return body->row_values[index] > 0 && 2 * count_filled(row) > body->usual_filled &&
           count_words_over_values(body, row) == 0;
}

/* A header of years or station numbers looks like data, so the first data row competes too. */
static bool choose_header(const table_body *body, size_t *header)
{
    long best = 0;
    *header = SIZE_MAX;
    for (size_t i = 0; i < body->rows->count; i++) {
        const bool is_data = is_plain_data(body, i);
        long score = 0;
        if (covers_columns(body, &body->rows->rows[i])) {
            if (!score_header(body, &body->rows->rows[i], &score))
                return false;
            if (score > best || (score == best && score > 0 && body->row_values[i] == 0)) {
                best = score;
                *header = i;
            }
        }
        if (is_data && *header != SIZE_MAX)
            break;
    }
    return true;
}

static void measure_body(const table_body *body, header_place *place)
{
    const table_row *rows = body->rows->rows;
    for (place->body = place->row + 1; place->body < body->rows->count; place->body++) {
        const table_row *row = &rows[place->body];
        if (body->row_values[place->body] > 0 ||
            (!row->is_comment && count_filled(row) > 0 && count_words_over_values(body, row) == 0))
            break;
    }
    place->is_short = !place->has_row_names && rows[place->row].count < body->width;
    if (place->is_short && has_values_beyond(body, &rows[place->row]))
        place->unnamed_count = body->width - rows[place->row].count;
    for (size_t i = place->body; i < body->rows->count; i++)
        if (!body->aligned || rows[i].count == body->width)
            place->value_count += body->row_values[i];
}

bool header_find(const row_list *rows, bool aligned, header_place *place)
{
    *place = (header_place){0};
    table_body body = {.rows = rows, .aligned = aligned};
    body.row_values = input_allocate(rows->count, sizeof *body.row_values);
    if (!body.row_values)
        return false;
    find_width(&body);
    body.columns = input_allocate(body.width, sizeof *body.columns);
    bool ok = body.columns != NULL;
    if (ok && body.width > 0) {
        tally_columns(&body);
        place->has_row_names = row_names_find(rows, body.width, &place->row);
        ok = place->has_row_names || choose_header(&body, &place->row);
        if (ok && place->row != SIZE_MAX)
            measure_body(&body, place);
    }
    CPLFree(body.row_values);
    CPLFree(body.columns);
    return ok;
}
