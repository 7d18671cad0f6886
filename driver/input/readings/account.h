/* Tells the user what was collected, and what was left out. */
#ifndef KPI_INPUT_ACCOUNT_H
#define KPI_INPUT_ACCOUNT_H

#include "input/readings/collection.h"

/* The error that says why there is no reading. */
bool account_refuse_no_readings(const reading_collection *collection);

/* The rows that were skipped, and what the columns that are not read show. */
void account_of_rows(const reading_collection *collection);

/* The first line of the account. `source_word` is "file" or "layer". */
void account_of_totals(const reading_collection *collection, const char *source_word,
                       const input_readings *readings);

#endif
