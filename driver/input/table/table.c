/* Steps through a table's rows, and finds its columns. */
#include "input/table/table.h"

#include "input/base/memory.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <inttypes.h>
#include <math.h>

/* Some milliseconds of work. */
#define ROWS_BETWEEN_PROGRESS 16384

bool table_stamp_of(const char *text, kpi_stamp *stamp)
{
    *stamp = EQUAL(text, "start") ? KPI_STAMP_START
             : EQUAL(text, "end") ? KPI_STAMP_END
                                  : KPI_STAMP_INSTANT;
    return *stamp != KPI_STAMP_INSTANT || EQUAL(text, "instant");
}

bool table_length_of(const char *text, double *seconds)
{
    static const char *const words[] = {"hour=PT1H", "day=P1D",     "week=P7D", "fortnight=P14D",
                                        "month=P1M", "quarter=P3M", "year=P1Y", NULL};
    isotime_duration length;
    if (!isotime_parse_duration(CSLFetchNameValueDef((CSLConstList)words, text, text), &length))
        return false;
    *seconds = length.months * (365.2425 / 12 * 86400) + length.seconds;
    return *seconds >= 0.001 && length.months <= 120000;
}

table_column *table_add_column(input_table *table, const char *name, column_origin origin)
{
    if (table->column_count == MAX_COLUMNS + 16) {
        (void)FAIL("%s has more columns than the limit of %d.", table->path, MAX_COLUMNS);
        return NULL;
    }
    if (!RESERVE(table->columns, table->column_capacity, table->column_count + 1))
        return NULL;
    table_column *column = &table->columns[table->column_count++];
    *column = (table_column){.origin = origin, .type = OFTString, .is_unnamed = *name == '\0'};
    column->name = CPLStrdup(*name ? name : CPLSPrintf("field_%d", (int)table->column_count));
    if (origin != COLUMN_GEOMETRY)
        column->meaning = names_meaning(name);
    return column;
}

void table_close(input_table *table)
{
    if (table->source)
        table->source->close(table->source);
    for (size_t i = 0; i < table->column_count; i++) {
        CPLFree(table->columns[i].name);
        CPLFree(table->columns[i].units);
    }
    if (table->crs)
        OSRRelease(table->crs);
    if (table->filter)
        table->free_filter(table->filter);
    row_list_free(&table->head);
    CSLDestroy(table->files);
    CPLFree(table->columns);
    CPLFree(table->value_name);
    CPLFree(table->lack);
    CPLFree(table->layer_name);
    CPLFree(table->path);
    *table = (input_table){0};
}

read_result table_next_of_source(input_table *table, table_row *row)
{
    if (++table->rows_read % ROWS_BETWEEN_PROGRESS == 0 &&
        !report_progress(table->report, fmin(table->source->done, 1)))
        return READ_FAILED;
    return table->source->next(table->source, row);
}

static read_result next_unfiltered(input_table *table)
{
    if (table->head_used < table->head.count) {
        table->row = table->head.rows[table->head_used++];
        return READ_ROW;
    }
    return table->head_is_all ? READ_END : table_next_of_source(table, &table->row);
}

read_result table_next(input_table *table)
{
    read_result result;
    bool passes = false;
    while ((result = next_unfiltered(table)) == READ_ROW && table->filter) {
        if (!table->test_row(table, &passes))
            return READ_FAILED;
        if (passes)
            break;
    }
    return result;
}

const char *table_text(input_table *table, const table_row *row, size_t column)
{
    if (row->cells[column].text)
        return row->cells[column].text;
    table->columns[column].formatted = text_of_number(row->cells[column].number);
    return table->columns[column].formatted.text;
}

table_place table_place_of(const input_table *table)
{
    table_place place;
    snprintf(place.text, sizeof place.text, "%.1024s, %s %" PRId64, table->path, table->row_word,
             table->row.number);
    return place;
}

cell_content table_number(const input_table *table, size_t column, double *value)
{
    const table_cell *cell = &table->row.cells[column];
    *value = cell->number;
    const number_status status =
        cell->text ? number_parse(cell->text, table->columns[column].style, value) : NUMBER_OK;
    if (status == NUMBER_OK)
        return CELL_NUMBER;
    *value = NAN;
    if (status == NUMBER_INVALID)
        return number_is_missing(cell->text) ? CELL_GAP : CELL_OTHER;
    (void)FAIL("%s: the mark in %s (column %s) may set off decimals or thousands. Give the decimal "
               "sign with -decimal point or -decimal comma.",
               HERE(table), cell->text, SHOWN(table->columns[column].name));
    return CELL_AMBIGUOUS;
}

typedef enum {
    MATCH_NONE,
    MATCH_WITHOUT_UNITS,
    MATCH_FOLDED,
    MATCH_ANY_CASE,
    MATCH_EXACT
} name_match;

static name_match match_of(const table_column *column, const char *name, const char *folded)
{
    if (EQUAL(column->name, name))
        return strcmp(column->name, name) == 0 ? MATCH_EXACT : MATCH_ANY_CASE;
    if (*folded == '\0')
        return MATCH_NONE;
    if (strcmp(names_fold(column->name).text, folded) == 0)
        return MATCH_FOLDED;
    char *variable = NULL, *units = NULL;
    names_split_units(column->name, &variable, &units);
    const bool same = strcmp(names_fold(variable).text, folded) == 0 ||
                      (column->origin == COLUMN_GEOMETRY && EQUAL(strchr(variable, '.') + 1, name));
    CPLFree(variable);
    CPLFree(units);
    return same ? MATCH_WITHOUT_UNITS : MATCH_NONE;
}

/* Returns how many columns match best. */
static size_t find_matches(const input_table *table, const char *name, size_t *column)
{
    const folded_name folded = names_fold(name);
    name_match best = MATCH_NONE;
    size_t count = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        const name_match match = match_of(&table->columns[i], name, folded.text);
        if (match > best) {
            best = match;
            count = 0;
            *column = i;
        }
        count += match == best && match != MATCH_NONE;
    }
    return count;
}

size_t table_find(const input_table *table, const char *name)
{
    size_t column = NO_COLUMN;
    return find_matches(table, name, &column) == 1 ? column : NO_COLUMN;
}

name_list table_column_names(const input_table *table)
{
    name_list names = {0};
    for (size_t i = 0; i < table->column_count; i++)
        name_list_add(&names, table->columns[i].name);
    return names;
}

const char *table_encoding_hint(const input_table *table)
{
    return table->is_code_page ? " If they look garbled, give the code page with -encoding." : "";
}

bool table_require(const input_table *table, const char *flag_name, const char *name,
                   size_t *column)
{
    const size_t count = find_matches(table, name, column);
    if (count > 1)
        return FAIL("%s has %zu fields named \"%s\" (-%s). Give the whole name, or rename one. Its "
                    "fields are: %s.",
                    table->path, count, name, flag_name, table_column_names(table).text);
    return count == 1 ||
           FAIL("%s has no field \"%s\" (-%s). Its fields are: %s.%s", table->path, name, flag_name,
                table_column_names(table).text, table_encoding_hint(table));
}
