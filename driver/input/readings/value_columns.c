/* Keeps the list of the columns that hold readings. */
#include "input/readings/value_columns.h"

#include "input/base/memory.h"
#include "input/readings/time_fields.h"

#include <cpl_conv.h>

char *shape_copy_part(const char *text, size_t start, size_t length)
{
    char *part = CPLStrdup(text + start);
    part[length] = '\0';
    return part;
}

bool shape_add_value(table_shape *shape, const input_table *table, size_t column, size_t start,
                     size_t length)
{
    if (!RESERVE(shape->values, shape->value_capacity, shape->value_count + 1))
        return false;
    const char *name = table->columns[column].name, *after = name + start + length;
    char *variable = CPLStrdup(name);
    if (start == 0 && length > 0)
        after += strspn(after, " -_.:,");
    memcpy(variable + start, after, strlen(after) + 1);
    shape->values[shape->value_count++] = (value_column){
        column, variable, length ? shape_copy_part(name, start, length) : NULL, NO_INDEX};
    return true;
}

void shape_keep_values(table_shape *shape, size_t count)
{
    for (; shape->value_count > count; shape->value_count--) {
        CPLFree(shape->values[shape->value_count - 1].variable);
        CPLFree(shape->values[shape->value_count - 1].key);
    }
}

bool shape_may_hold_readings(const table_shape *shape, const input_table *table, size_t column)
{
    const table_column *candidate = &table->columns[column];
    const column_profile *profile = &candidate->profile;
    const name_meaning meaning = candidate->meaning;
    if (column == shape->position.x || column == shape->position.y ||
        covariates_hold_column(shape->covariates, column) || column == shape->id ||
        fields_hold_time(&shape->time, column) || candidate->is_unnamed)
        return false;
    if (candidate->origin != COLUMN_OWN)
        return strcmp(candidate->name, "geometry.z") == 0 && profile->lowest < profile->highest;
    if (meaning.role != ROLE_NONE && meaning.role != ROLE_VALUE &&
        (meaning.confidence >= SURE_NAME || meaning.role < ROLE_DATE))
        return false;
    /* A column that starts with gaps may hold anything further down. */
    if (profile->filled == 0)
        return !table->head_is_all;
    return profile->numbers > 0 && !column_mostly(candidate, profile->dates);
}
