/* What repeats among the first rows of a table shows what its columns are for. */
#ifndef KPI_INPUT_REPEATS_H
#define KPI_INPUT_REPEATS_H

#include "input/readings/fields.h"

/* The number of different combinations in these columns. */
size_t repeats_count_distinct(const input_table *table, const size_t *columns, size_t count);

/* Whether some station has several rows with one value of these fields. */
bool repeats_within_station(const input_table *table, const time_fields *fields);

/* Whether `longer` tells apart such rows. */
bool repeats_are_told_apart(const input_table *table, const time_fields *fields,
                            const time_fields *longer);

/* Whether each id stands once, above rows that leave it empty, as merged cells do. */
bool repeats_are_left_blank(const input_table *table, size_t id);

#endif
