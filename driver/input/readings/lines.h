/* Lines with a value, such as contours or a shore, as readings at points along them. */
#ifndef KPI_INPUT_LINES_H
#define KPI_INPUT_LINES_H

#include "input/readings/collection.h"

/* Keeps the line of the table's current row, which has this time and value. With `takes_z`, its
 * values are its own Z. */
bool lines_add_row(reading_collection *collection, const input_table *table, size_t x,
                   reading_record record, bool takes_z);

/* Once the CRS is settled, adds sites and records along those lines, and along the border if it has
 * a value. */
bool lines_sample(reading_collection *collection);

void lines_free(line_list *lines);

#endif
