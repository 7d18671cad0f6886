/* Finds out how a table lays out its readings. */
#include "input/readings/shape.h"

#include "base/scan.h"
#include "input/base/memory.h"
#include "input/parse/timetext.h"
#include "input/readings/repeats.h"
#include "input/readings/time_fields.h"
#include "input/readings/value_columns.h"
#include "input/readings/wide.h"

#include <cpl_conv.h>
#include <cpl_string.h>

void shape_free(table_shape *shape)
{
    shape_keep_values(shape, 0);
    CPLFree(shape->values);
    CPLFree(shape->file_id);
    CPLFree(shape->file_time);
}

static bool guess_value(const input_table *table, const table_shape *shape, size_t *column)
{
    name_list candidates = {0};
    size_t called_value = NO_COLUMN, numbered = 0;
    for (size_t c = 0; c < table->column_count; c++) {
        const bool is_value = table->columns[c].meaning.role == ROLE_VALUE;
        if (!is_value && !shape_may_hold_readings(shape, table, c))
            continue;
        name_list_add(&candidates, table->columns[c].name);
        numbered += strpbrk(table->columns[c].name, DIGITS) != NULL;
        *column = c;
        called_value = is_value && called_value == NO_COLUMN ? c : called_value;
    }
    if (called_value != NO_COLUMN)
        *column = called_value;
    else if (candidates.count > 1)
        return FAIL(
            "%s: the readings could be in %s. Choose with -zfield.%s", table->path, candidates.text,
            numbered > 2 && shape->time.count == 0 ? " If each is for one time, give the form of "
                                                     "their names with -tformat, such as %y%m%d."
                                                   : "");
    else if (candidates.count == 0)
        return FAIL("%s: found no field of readings. Name it with -zfield. Its fields are: %s.",
                    table->path, table_column_names(table).text);
    fields_note_guess(table, "zfield", *column);
    return true;
}

static bool find_long_value(const input_table *table, const char *name, table_shape *shape)
{
    size_t column = NO_COLUMN;
    name = name && !(table->layout && table->value_name) ? name : table->value_name;
    return (name ? table_require(table, "zfield", name, &column)
                 : guess_value(table, shape, &column)) &&
           shape_add_value(shape, table, column, 0, 0);
}

/* Cuts from a file's name the words that all files begin or end with. */
static char *own_part_of_name(const reading_collection *collection, const char *stem)
{
    const size_t size = strlen(stem);
    size_t lead = size, tail = size;
    /* A sample of the names keeps this linear in their number. */
    for (size_t i = 0; i < collection->path_count; i += collection->path_count / 16 + 1) {
        const char *other = collection->labels[i];
        const size_t other_size = strlen(other);
        size_t front = 0, back = 0;
        while (front < lead && stem[front] == other[front])
            front++;
        while (back < tail && back < other_size &&
               stem[size - 1 - back] == other[other_size - 1 - back])
            back++;
        lead = front;
        tail = back;
    }
    while (lead > 0 && is_word_byte(stem[lead - 1]))
        lead--;
    while (tail > 0 && is_word_byte(stem[size - tail]))
        tail--;
    return lead + tail < size ? shape_copy_part(stem, lead, size - lead - tail) : CPLStrdup(stem);
}

/* Sets file_id if the file's name holds an id of the station table. */
static bool find_id_in_file_name(reading_collection *collection, const input_table *table,
                                 table_shape *shape)
{
    const id_index *index = &collection->join->index;
    const char *stem = collection->label;
    char *own = own_part_of_name(collection, stem);
    size_t start = 0, length = 0;
    const char *name = own;
    uint32_t row = id_index_find_within(index, name, &start, &length);
    if (row == NO_INDEX && collection->path_count > 1) {
        /* The shared words may be part of the id, but cannot be all of it. */
        row = id_index_find_within(index, name = stem, &start, &length);
        const size_t own_start = (size_t)(strstr(stem, own) - stem);
        if (start >= own_start + strlen(own) || start + length <= own_start)
            row = NO_INDEX;
    }
    if (row < SEVERAL_ROWS)
        shape->file_id = shape_copy_part(name, start, length);
    CPLFree(own);
    return row != SEVERAL_ROWS ||
           FAIL("%s: the name holds more than one id of %s. Name the file by its id alone.",
                table->path, collection->join->table.path);
}

static bool has_sure_id(const reading_collection *collection, const input_table *table,
                        const table_shape *shape)
{
    if (shape->id == NO_COLUMN)
        return false;
    const table_column *id = &table->columns[shape->id];
    return (id->origin == COLUMN_OWN && id->meaning.confidence >= SURE_BEST) ||
           (collection->id_field && table_find(table, collection->id_field) == shape->id);
}

/* The first table shows which columns hold the ids, in it and in the station table. */
static bool prepare_join(reading_collection *collection, input_table *table, table_shape *shape)
{
    const size_t named = shape->id;
    /* A user's own list may have other ids than the provider's. */
    const bool may_be_other =
        table->layout ? !collection->join->table.layout : !has_sure_id(collection, table, shape);
    if (!collection->id_field && may_be_other &&
        !join_find_id_field(collection->join, table, &shape->id))
        return false;
    if (shape->id != named) {
        collection->id_field = CPLStrdup(table->columns[shape->id].name);
        fields_note_guess(table, "idfield", shape->id);
    }
    char **ids = join_list_ids(table, shape->id), **names = NULL;
    if (!has_sure_id(collection, table, shape)) {
        for (size_t c = 0; c < table->column_count && c < JOIN_PROBES; c++)
            names = CSLAddString(names, table->columns[c].name);
        for (size_t i = 0; i < collection->path_count && i < JOIN_PROBES; i++)
            names = CSLAddString(names, collection->labels[i]);
    }
    const bool ok =
        join_prepare(collection->join, ids, names, &collection->frame, &collection->sites);
    CSLDestroy(ids);
    CSLDestroy(names);
    return ok;
}

/* With -stations but no id in the rows, the ids are in the header, above it, or in the file's name.
 */
static bool find_joined_ids(reading_collection *collection, input_table *table, table_shape *shape)
{
    station_join *join = collection->join;
    const input_options *options = collection->options;
    const size_t weak_id = shape->id;
    shape->id = NO_COLUMN;
    if (!shape_try_column_a_station(join, table, options, true, shape))
        return false;
    if (shape->kind != SHAPE_LONG)
        return true;
    for (size_t i = 0; weak_id != NO_COLUMN && i < table->head.count; i++) {
        if (id_index_find(&join->index, table_text(table, &table->head.rows[i], weak_id)) !=
            NO_INDEX) {
            shape->id = weak_id;
            return true;
        }
    }
    if (!find_id_in_file_name(collection, table, shape) ||
        (!shape->file_id && !shape_try_column_a_station(join, table, options, false, shape)))
        return false;
    if (shape->file_id)
        report_note(table->report, "Took the station ids from the names of the files.");
    else if (shape->kind == SHAPE_LONG && collection->path_count > 1)
        shape->file_id = CPLStrdup(collection->label); /* to be reported as unmatched */
    return shape->file_id || shape->kind != SHAPE_LONG ||
           FAIL("%s: no id of %s is in a field, in the header or in the file's name. Name the "
                "field with -idfield. Its fields are: %s.",
                table->path, join->table.path, table_column_names(table).text);
}

static bool find_id(const reading_collection *collection, const input_table *table,
                    table_shape *shape)
{
    const station_join *join = collection->join;
    const char *name = collection->id_field;
    shape->id = name ? table_find(table, name) : fields_guess_id(table);
    /* Where the ids are not in the rows, -idfield is about the station table alone. */
    if (name && shape->id == NO_COLUMN && !(join && table_find(&join->table, name) != NO_COLUMN))
        return table_require(table, "idfield", name, &shape->id);
    if (name && shape->id == NO_COLUMN)
        shape->id = fields_guess_id(table);
    for (size_t c = 0; join && shape->id == NO_COLUMN && c < table->column_count; c++)
        if (table->columns[c].meaning.role == ROLE_NONE &&
            table_find(&join->table, table->columns[c].name) != NO_COLUMN)
            shape->id = c;
    return true;
}

/* Words that each stand at many places say something else, such as what is measured. */
static bool is_no_id(const reading_collection *collection, const input_table *table,
                     const table_shape *shape)
{
    const size_t position[] = {shape->position.x, shape->position.y};
    return shape->id == position[0] || shape->id == position[1] ||
           (shape->id != NO_COLUMN && !collection->id_field &&
            table->columns[shape->id].meaning.role == ROLE_NONE &&
            3 * repeats_count_distinct(table, &shape->id, 1) <=
                2 * repeats_count_distinct(table, position, 2));
}

static bool find_position(reading_collection *collection, const input_table *table,
                          table_shape *shape)
{
    if (!fields_find_position(table, collection->options, &shape->position))
        return false;
    if (shape->position.x == NO_COLUMN)
        return fields_refuse_no_position(table, ", or give a table of positions with -stations");
    if (is_no_id(collection, table, shape))
        shape->id = NO_COLUMN;
    if (shape->id == NO_COLUMN && table->columns[shape->position.x].origin == COLUMN_PREAMBLE)
        shape->file_id = CPLStrdup(collection->label);
    return frame_enter_table(&collection->frame, table, &shape->position);
}

/* Files that each hold one step may have its time only in their name. */
static void find_time_in_file_name(const reading_collection *collection, const input_table *table,
                                   table_shape *shape)
{
    const char *stem = collection->label;
    size_t start = 0, length = 0;
    if (timetext_find(stem, collection->options->tformat, &start, &length)) {
        shape->file_time = shape_copy_part(stem, start, length);
        report_note(table->report, "Took the times from the names of the files.");
    }
}

/* Beside a field named "date", temp_1000 and temp_2000 are levels rather than years. */
static bool may_have_column_a_time(const reading_collection *collection, const input_table *table,
                                   const table_shape *shape)
{
    const input_options *options = collection->options;
    if (table->value_name || (options->zfield && table_find(table, options->zfield) != NO_COLUMN) ||
        (collection->join &&
         (shape->id == NO_COLUMN || table->columns[shape->id].origin != COLUMN_OWN)))
        return false;
    return options->tfield ? fields_time_is_off(options) : fields_named_time(table) == NO_COLUMN;
}

static size_t column_of_role(const input_table *table, column_role role)
{
    for (size_t c = 0; c < table->column_count; c++)
        if (table->columns[c].meaning.role == role)
            return c;
    return NO_COLUMN;
}

static bool may_have_column_a_part(const input_table *table, const char *zfield,
                                   const table_shape *shape)
{
    if (shape->kind != SHAPE_LONG || shape->time.count == 0 || table->value_name)
        return false;
    return (zfield ? table_find(table, zfield) : column_of_role(table, ROLE_VALUE)) == NO_COLUMN;
}

bool shape_find(reading_collection *collection, input_table *table, table_shape *shape)
{
    const input_options *options = collection->options;
    station_join *join = collection->join;
    *shape = (table_shape){.position = {.x = NO_COLUMN, .y = NO_COLUMN},
                           .covariates = &collection->covariates};
    if (!covariates_enter_table(&collection->covariates, table, join ? &join->table : NULL) ||
        !find_id(collection, table, shape) || (!join && !find_position(collection, table, shape)) ||
        (join && !join->row_sites && !prepare_join(collection, table, shape)))
        return false;

    if (may_have_column_a_time(collection, table, shape) &&
        !shape_try_column_a_time(table, options, shape))
        return false;
    if (shape->kind == SHAPE_LONG && (!fields_find_time(table, options, &shape->time) ||
                                      (join && !has_sure_id(collection, table, shape) &&
                                       !find_joined_ids(collection, table, shape))))
        return false;
    if (shape->id != NO_COLUMN && !collection->id_field)
        fields_note_guess(table, "idfield", shape->id);
    if (shape->kind != SHAPE_COLUMN_A_TIME && shape->time.count == 0 && !options->tfield &&
        collection->path_count > 1 && !shape->file_id)
        find_time_in_file_name(collection, table, shape);
    shape->carries_id = shape->id != NO_COLUMN && shape->time.count > 0 && !options->where &&
                        !table->layout && repeats_are_left_blank(table, shape->id);
    if (shape->carries_id)
        report_note(table->report, "Took rows without an id as those of the station above.");
    if (may_have_column_a_part(table, options->zfield, shape) &&
        !shape_try_column_a_part(table, options, shape))
        return false;
    return shape->kind != SHAPE_LONG || find_long_value(table, options->zfield, shape);
}
