/* The part of shape.h for wide tables, whose column names hold a time or a station. */
#include "input/readings/wide.h"

#include "base/scan.h"
#include "input/parse/timetext.h"
#include "input/readings/time_fields.h"
#include "input/readings/value_columns.h"

#include <cpl_conv.h>
#include <cpl_string.h>

static bool list_variables(const table_shape *shape, name_list *names)
{
    dictionary seen = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < shape->value_count; i++) {
        const char *variable = shape->values[i].variable;
        const folded_name folded = names_fold(variable);
        uint32_t index = 0;
        ok = dictionary_add(&seen, folded.text, strlen(folded.text), &index);
        if (ok && index == names->count)
            name_list_add(names, *variable ? variable : "\"\"");
    }
    dictionary_free(&seen);
    return ok;
}

/* Keeps the columns of one variable, as in tmax_2020, tmin_2020, tmax_2021, tmin_2021. */
static bool choose_variable(const input_table *table, const char *wanted, table_shape *shape)
{
    name_list names = {0};
    if (!list_variables(shape, &names))
        return false;
    if (!wanted)
        return names.count == 1 ||
               FAIL("%s has columns for several variables: %s. Choose one with -zfield.",
                    table->path, names.text);
    size_t kept = 0;
    for (size_t i = 0; i < shape->value_count; i++) {
        const value_column value = shape->values[i];
        if (names_is_variable(value.variable, wanted)) {
            shape->values[i] = shape->values[kept];
            shape->values[kept++] = value;
        }
    }
    if (kept == 0)
        return FAIL("%s has no field \"%s\" (-zfield). It has a column for each %s, of the "
                    "variable%s %s. Its fields are: %s.",
                    table->path, wanted, shape->kind == SHAPE_COLUMN_A_STATION ? "station" : "time",
                    plural_s(names.count), names.text, table_column_names(table).text);
    shape_keep_values(shape, kept);
    return true;
}

/* A shapefile cuts names to ten characters and numbers those that then clash: 2024-01-_1. */
static bool check_left_out(const input_table *table, const table_shape *shape,
                           const input_options *options)
{
    const char *model = table->columns[shape->values[0].column].name;
    const size_t lead = strcspn(model, DIGITS) + 2;
    name_list others = {.limit = 8};
    for (size_t c = 0; c < table->column_count; c++) {
        const char *name = table->columns[c].name;
        size_t start = 0, length = 0;
        if (!shape_may_hold_readings(shape, table, c) ||
            timetext_find(name, options->tformat, &start, &length))
            continue;
        if (EQUALN(name, model, lead) && strlen(name) == strlen(model))
            return FAIL("%s: the field %s is named like %s, but holds no time that can be read. "
                        "Rename it, or give the form of the names with -tformat.",
                        table->path, SHOWN(name), SHOWN(model));
        name_list_add(&others, name);
    }
    if (others.count > 0)
        report_note(table->report, "Left out the columns whose names hold no time: %s.",
                    others.text);
    return true;
}

bool shape_try_column_a_time(const input_table *table, const input_options *options,
                             table_shape *shape)
{
    for (size_t c = 0; c < table->column_count; c++) {
        const char *name = table->columns[c].name;
        size_t start = 0, length = 0;
        if (c != shape->id && !covariates_hold_column(shape->covariates, c) &&
            c != shape->position.x && c != shape->position.y && !table->columns[c].is_unnamed &&
            timetext_find(name, options->tformat, &start, &length) &&
            !shape_add_value(shape, table, c, start, length))
            return false;
    }
    if (shape->value_count < 2) {
        shape_keep_values(shape, 0);
        return true;
    }
    shape->kind = SHAPE_COLUMN_A_TIME;
    if (!choose_variable(table, options->zfield, shape))
        return false;
    report_note(table->report, "Read a column for each time, from %s to %s.",
                SHOWN(table->columns[shape->values[0].column].name),
                SHOWN(table->columns[shape->values[shape->value_count - 1].column].name));
    return check_left_out(table, shape, options);
}

typedef struct {
    const char *unit;
    int count, first; /* hours may also start at 1 */
} time_part;

/* The next smaller unit than the time of the rows has; its count is 0 if there is none. */
static time_part part_after(const input_table *table, const time_fields *time)
{
    const table_column *last = &table->columns[time->columns[time->count - 1]];
    const column_role role = last->meaning.role;
    if (role == ROLE_YEAR)
        return (time_part){"month", 12, 1};
    if (role == ROLE_MONTH)
        return (time_part){"day", 31, 1};
    const bool has_hours = last->profile.has_hours || (time->count > 1 && role >= ROLE_TIME);
    return (time_part){"hour", has_hours ? 0 : 24, 0};
}

/* Finds the month in tmax_jan, or the last number in d01, H24 or 13:00. -1 if there is none. */
static int find_part(const char *name, bool months, size_t *start, size_t *length)
{
    int found = -1;
    for (const char *at = name; *at;) {
        const char *from = at;
        const size_t digits = count_digits(at);
        int number = 0;
        if ((months && timetext_scan_month(&at, &number)) ||
            (digits <= 2 && scan_integer(&at, 2, &number))) {
            while (scan_word(&at, ":00"))
                continue;
            found = number;
            *start = (size_t)(from - name);
            *length = (size_t)(at - from);
        } else {
            at += digits ? digits : 1;
            while (is_letter(*from) && is_letter(*at))
                at++;
        }
    }
    return found;
}

static bool is_whole_cycle(const table_shape *shape, time_part part)
{
    uint32_t seen = 0;
    for (size_t i = 0; i < shape->value_count; i++)
        seen |= 1u << shape->values[i].index;
    const uint32_t cycle = (1u << part.count) - 1;
    return seen == cycle << 1 || seen == cycle << part.first;
}

bool shape_try_column_a_part(const input_table *table, const input_options *options,
                             table_shape *shape)
{
    const time_part part = part_after(table, &shape->time);
    for (size_t c = 0; part.count > 0 && c < table->column_count; c++) {
        const table_column *column = &table->columns[c];
        size_t start = 0, length = 0;
        const int number = find_part(column->name, part.count == 12, &start, &length);
        if (number < 0 || number > part.count || column->is_unnamed ||
            (column->profile.filled > 0 && !shape_may_hold_readings(shape, table, c)))
            continue;
        if (!shape_add_value(shape, table, c, start, length))
            return false;
        value_column *value = &shape->values[shape->value_count - 1];
        CPLFree(value->key);
        value->key = CPLStrdup(CPLSPrintf(part.count == 24 ? "%d:00" : "%d", number));
        value->index = (uint32_t)number;
    }
    if (part.count > 0 && is_whole_cycle(shape, part)) {
        shape->kind = SHAPE_COLUMN_A_PART;
        if (!choose_variable(table, options->zfield, shape))
            return false;
        if (shape->value_count == (size_t)part.count && is_whole_cycle(shape, part)) {
            report_note(table->report, "Read a column for each %s, from %s to %s.", part.unit,
                        SHOWN(table->columns[shape->values[0].column].name),
                        SHOWN(table->columns[shape->values[part.count - 1].column].name));
            return true;
        }
    }
    shape->kind = SHAPE_LONG;
    shape_keep_values(shape, 0);
    return true;
}

static bool add_station_column(station_join *join, const input_table *table, size_t column,
                               bool whole_names, table_shape *shape, name_list *unmatched)
{
    const char *name = table->columns[column].name;
    size_t start = 0, length = strlen(name);
    if (id_index_find(&join->index, name) != NO_INDEX)
        return shape_add_value(shape, table, column, start, length);
    const uint32_t row =
        whole_names ? NO_INDEX : id_index_find_within(&join->index, name, &start, &length);
    if (row == SEVERAL_ROWS)
        return FAIL("%s: the name of the column %s holds more than one id of %s. Name it by its id "
                    "alone.",
                    table->path, SHOWN(name), join->table.path);
    if (row != NO_INDEX)
        return shape_add_value(shape, table, column, start, length);
    if (shape_may_hold_readings(shape, table, column))
        name_list_add(unmatched, name);
    return true;
}

bool shape_try_column_a_station(station_join *join, const input_table *table,
                                const input_options *options, bool whole_names, table_shape *shape)
{
    name_list unmatched = join->unmatched;
    for (size_t c = 0; c < table->column_count; c++)
        if (table->columns[c].origin == COLUMN_OWN && !table->columns[c].is_unnamed &&
            !fields_hold_time(&shape->time, c) && !covariates_hold_column(shape->covariates, c) &&
            !add_station_column(join, table, c, whole_names, shape, &unmatched))
            return false;
    if (shape->value_count < (whole_names ? 2 : 1)) {
        shape_keep_values(shape, 0);
        return true;
    }
    shape->kind = SHAPE_COLUMN_A_STATION;
    join->unmatched = unmatched;
    report_note(table->report, "Read a column for each station.");
    return choose_variable(table, options->zfield, shape);
}
