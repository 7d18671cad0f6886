/* Learns from the first rows what each column holds. */
#include "input/table/profile.h"

#include "base/scan.h"
#include "input/parse/timeformat.h"
#include "input/parse/timetext.h"

#include <math.h>

#define LOOK_AHEAD_ROWS 2000

/* A whole number is surely a date only as YYYYMMDD or longer, from 1800 to 2100. */
static bool is_compact_date(const char *text)
{
    return count_digits(text) >= 8 && strncmp(text, "1800", 4) >= 0 &&
           strncmp(text, "2100", 4) <= 0;
}

static void profile_time(column_profile *profile, const char *text, bool is_number,
                         const char *format)
{
    parsed_time time;
    const bool by_format = format && timetext_parse_format(text, format, &time);
    if (by_format || timetext_parse(text, &(time_rules){0}, &time)) {
        profile->maybe_dates++;
        profile->dates += !is_number || is_compact_date(text);
        profile->has_clock |= time.has_clock;
        profile->has_hours |=
            time.has_clock && (fmod(time.local, 86400) != 0 || !isnan(time.offset));
    } else if (is_number && count_digits(text) >= 9) {
        profile->maybe_dates++; /* seconds since 1970 */
        profile->has_clock = profile->has_hours = true;
    }
    profile->clocks += !is_number && timetext_is_clock(text);
}

static void profile_cell(input_table *table, const table_row *row, size_t index, const char *format)
{
    column_profile *profile = &table->columns[index].profile;
    const char *text = table_text(table, row, index);
    double value = 0;
    if (*text == '<' && strpbrk(text, DIGITS)) {
        text += strspn(text, "<= ");
        profile->has_limits = true;
    }
    const bool is_number = number_parse(text, ANY_NUMBER_STYLE, &value) == NUMBER_OK;
    if (!is_number && number_is_missing(text))
        return;
    profile->filled++;
    if (is_number) {
        profile->numbers++;
        if (row->cells[index].text && strpbrk(text, ".,"))
            profile->marks |= number_evidence(text);
        profile->wholes += value == floor(value);
        profile->is_padded |= text[0] == '0' && is_digit(text[1]);
        profile->lowest = fmin(profile->lowest, value);
        profile->highest = fmax(profile->highest, value);
    }
    if (!is_number || value >= 1000)
        profile_time(profile, text, is_number, format);
}

static bool choose_styles(input_table *table, const char *decimal)
{
    const bool point = decimal && (EQUAL(decimal, "point") || EQUAL(decimal, "."));
    if (decimal && !point && !EQUAL(decimal, "comma") && !EQUAL(decimal, ","))
        return FAIL("-decimal takes point or comma, not \"%s\".", decimal);
    unsigned whole = 0;
    for (size_t c = 0; c < table->column_count; c++)
        whole |= table->columns[c].profile.marks;
    for (size_t c = 0; c < table->column_count; c++) {
        number_style *style = &table->columns[c].style;
        *style = number_style_from(table->columns[c].profile.marks, whole);
        if (table->likely_commas && !(whole & SHOWS_DECIMAL_POINT))
            style->comma = style->comma == MARK_UNKNOWN ? MARK_DECIMAL : style->comma;
        if (decimal)
            *style = point ? (number_style){MARK_DECIMAL, MARK_THOUSANDS}
                           : (number_style){MARK_THOUSANDS, MARK_DECIMAL};
        /* No angle has thousands. */
        const column_role role = table->columns[c].meaning.role;
        if (role == ROLE_LONGITUDE || role == ROLE_LATITUDE)
            *style = ANY_NUMBER_STYLE;
        /* A sheet's own numbers reach us with a point, whatever it shows. */
        if (!table->is_text)
            style->point = MARK_DECIMAL;
    }
    return true;
}

/* "Datum" is a date in German and Dutch, and WGS84 or NAD83 in English. */
static bool is_geodetic_datum(const input_table *table, size_t index)
{
    const table_column *column = &table->columns[index];
    const char *first = table->head.count > 0 ? table->head.rows[0].cells[index].text : NULL;
    return column->meaning.role == ROLE_DATE && column->profile.maybe_dates == 0 && first &&
           is_letter(*first) && strstr(names_fold(column->name).text, "datum") &&
           !strpbrk(first, ".,");
}

static bool profile_head(input_table *table, const input_options *options)
{
    for (size_t c = 0; c < table->column_count; c++)
        table->columns[c].profile = (column_profile){.lowest = INFINITY, .highest = -INFINITY};
    for (size_t i = 0; i < table->head.count; i++)
        for (size_t c = 0; c < table->column_count; c++)
            profile_cell(table, &table->head.rows[i], c, options->tformat);
    for (size_t c = 0; c < table->column_count; c++)
        if (is_geodetic_datum(table, c))
            table->columns[c].meaning = (name_meaning){ROLE_NONE, SURE_NOT};
    return choose_styles(table, options->decimal);
}

bool table_look_ahead(input_table *table, const input_options *options)
{
    const read_result result = row_list_fill(&table->head, table->source, LOOK_AHEAD_ROWS);
    table->head_is_all = result == READ_END;
    return result != READ_FAILED && profile_head(table, options);
}

bool table_load_all(input_table *table, const input_options *options)
{
    if (table->head_is_all)
        return true;
    table_row row;
    read_result result;
    while ((result = table_next_of_source(table, &row)) == READ_ROW)
        if (!row_list_add(&table->head, &row))
            return false;
    table->head_is_all = true;
    return result == READ_END && profile_head(table, options);
}
