/* Which columns hold the position, the time and the station. A flag decides; without it, a column
 * is guessed only if no other could be meant, and the guess goes into the log. */
#ifndef KPI_INPUT_FIELDS_H
#define KPI_INPUT_FIELDS_H

#include "input/table/table.h"

/* Each is NO_COLUMN where the table has none. */
typedef struct {
    size_t x, y;
    bool x_is_west, y_is_south; /* positive numbers are, as the name or the unit says */
} position_fields;

/* Finding no position is not an error; fields_refuse_no_position then raises one. */
bool fields_find_position(const input_table *table, const input_options *options,
                          position_fields *fields);
bool fields_refuse_no_position(const input_table *table, const char *other_remedy);

/* The column that best names the station, or NO_COLUMN. */
size_t fields_guess_id(const input_table *table);

#define MAX_TIME_FIELDS 8

typedef struct {
    size_t columns[MAX_TIME_FIELDS]; /* largest unit first */
    size_t count;                    /* 0 without a time */
    bool day_of_year;
} time_fields;

void fields_note_guess(const input_table *table, const char *flag_name, size_t column);

#endif
