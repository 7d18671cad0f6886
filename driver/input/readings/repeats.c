/* Counts what repeats among the first rows. */
#include "input/readings/repeats.h"

#include "common/hash.h"
#include "input/base/dictionary.h"

#include <string.h>

#define MAX_STATION_FIELDS 8

/* Two of a few thousand rows do not collide in 64 bits. */
static uint64_t hash_cell(uint64_t hash, const table_cell *cell)
{
    return cell->text ? hash_add(hash, cell->text, strlen(cell->text) + 1)
                      : hash_add(hash, &cell->number, sizeof cell->number);
}

size_t repeats_count_distinct(const input_table *table, const size_t *columns, size_t count)
{
    dictionary seen = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < table->head.count; i++) {
        uint64_t hash = HASH_START;
        uint32_t index = 0;
        for (size_t c = 0; c < count; c++)
            hash = hash_cell(hash, &table->head.rows[i].cells[columns[c]]);
        ok = dictionary_add(&seen, (const char *)&hash, sizeof hash, &index);
    }
    const size_t distinct = seen.count;
    dictionary_free(&seen);
    return distinct;
}

/* The different pairs of a station and a time. */
static size_t count_visits(const input_table *table, const time_fields *fields)
{
    size_t columns[MAX_TIME_FIELDS + MAX_STATION_FIELDS], count = fields->count;
    memcpy(columns, fields->columns, sizeof fields->columns);
    const size_t id = fields_guess_id(table);
    for (size_t c = 0; c < table->column_count && count < sizeof columns / sizeof *columns; c++) {
        const table_column *column = &table->columns[c];
        const bool is_position =
            column->meaning.role >= ROLE_LONGITUDE && column->meaning.role <= ROLE_Y;
        if (c == id || is_position ||
            (column->origin == COLUMN_GEOMETRY && strcmp(column->name, "geometry.z") != 0))
            columns[count++] = c;
    }
    return repeats_count_distinct(table, columns, count);
}

/* A few rows that were entered twice show nothing. */
bool repeats_within_station(const input_table *table, const time_fields *fields)
{
    return 4 * count_visits(table, fields) <= 3 * table->head.count;
}

bool repeats_are_told_apart(const input_table *table, const time_fields *fields,
                            const time_fields *longer)
{
    return 4 * count_visits(table, fields) <= 3 * count_visits(table, longer);
}

static bool is_blank(const table_row *row, size_t column)
{
    return row->cells[column].text && row->cells[column].text[0] == '\0';
}

bool repeats_are_left_blank(const input_table *table, size_t id)
{
    size_t filled = 0;
    for (size_t i = 0; i < table->head.count; i++)
        filled += !is_blank(&table->head.rows[i], id);
    return filled > 0 && 2 * filled <= table->head.count && !is_blank(table->head.rows, id) &&
           repeats_count_distinct(table, &id, 1) == filled + 1;
}
