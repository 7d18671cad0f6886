/* A table's shape, and its list of the columns that hold readings. */
#ifndef KPI_INPUT_VALUE_COLUMNS_H
#define KPI_INPUT_VALUE_COLUMNS_H

#include "input/readings/collection.h"
#include "input/readings/fields.h"
#include "input/readings/time_fields.h"

typedef enum {
    SHAPE_LONG,
    SHAPE_COLUMN_A_TIME,
    SHAPE_COLUMN_A_PART, /* a month of the row's year, a day of its month, an hour of its day */
    SHAPE_COLUMN_A_STATION
} shape_kind;

typedef struct {
    size_t column;
    char *variable; /* the column's name, less the time or the station in it */
    char *key;      /* that time or station id; NULL in a long table */
    uint32_t index; /* of the key in the timeline or the sites, once the caller has looked */
} value_column;

typedef struct {
    shape_kind kind;
    position_fields position; /* all NO_COLUMN with -stations */
    time_fields time;
    const covariate_columns *covariates;
    size_t id;       /* NO_COLUMN if there is none */
    bool carries_id; /* a row without one belongs to the station above */
    char *file_id;   /* stands in for that column */
    char *file_time; /* stands in for the time fields */
    value_column *values;
    size_t value_count, value_capacity;
} table_shape;

/* Adds a column whose name holds its key from `start` for `length` bytes; 0 in a long table. */
bool shape_add_value(table_shape *shape, const input_table *table, size_t column, size_t start,
                     size_t length);
/* Drops all but the first `count`. */
void shape_keep_values(table_shape *shape, size_t count);
/* Whether a column could hold readings: numbers that are neither a position, a time nor an id. */
bool shape_may_hold_readings(const table_shape *shape, const input_table *table, size_t column);

/* For CPLFree(). */
char *shape_copy_part(const char *text, size_t start, size_t length);

#endif
