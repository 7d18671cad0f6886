/* Finds the columns that hold the time. */
#ifndef KPI_INPUT_TIME_FIELDS_H
#define KPI_INPUT_TIME_FIELDS_H

#include "input/readings/fields.h"

bool fields_find_time(const input_table *table, const input_options *options, time_fields *fields);
/* The first column that is plainly named for a time or a part of one, or NO_COLUMN. */
size_t fields_named_time(const input_table *table);
/* Whether -tfield says that there is no time. */
bool fields_time_is_off(const input_options *options);
bool fields_hold_time(const time_fields *fields, size_t column);

#endif
