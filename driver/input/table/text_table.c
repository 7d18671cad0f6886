/* Guesses the separator of a text table. GDAL's CSV driver takes the header from the first line,
 * reads only UTF-8, and is several times slower. */
#include "input/table/text_table.h"

#include "input/table/cell_grid.h"
#include "input/table/header.h"

#include <string.h>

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

static bool choose_dialect(text_source *text)
{
    static const text_dialect dialects[] = {
        {'\t', BLANKS_ANY}, {';', BLANKS_ANY}, {'|', BLANKS_ANY},       {',', BLANKS_ANY},
        {' ', BLANKS_TWO},  {' ', BLANKS_ANY}, {' ', BLANKS_SPARE_TIME}};
    text_dialect best = {',', BLANKS_ANY};
    size_t best_score = 0;
    for (size_t i = 0; i < sizeof dialects / sizeof *dialects; i++) {
        size_t value_count = 0;
        if (!strchr(text->cursor.at, dialects[i].separator))
            continue;
        if (!try_dialect(text, dialects[i], &value_count))
            return false;
        /* Blanks also pad cells and stand within times, so they must win by far. */
        const size_t score = value_count * (dialects[i].separator == ' ' ? 1 : 3);
        if (score > best_score) {
            best_score = score;
            best = dialects[i];
        }
    }
    text->splitter.dialect = best;
    return true;
}

bool text_guess_table(input_table *table, text_source *text, const char *wanted_field)
{
    if (!choose_dialect(text)) {
        text->source.close(&text->source);
        return false;
    }
    table->likely_commas = text->splitter.dialect.separator == ';';
    return grid_open(table, &text->source, text->splitter.dialect.separator, wanted_field);
}
