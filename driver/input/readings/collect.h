/* Adds a table to the collection of readings. */
#ifndef KPI_INPUT_COLLECT_H
#define KPI_INPUT_COLLECT_H

#include "input/readings/collection.h"

/* Reads the rows of an open table. */
bool collection_add_table(reading_collection *collection, input_table *table);

#endif
