/* -tagg sum, min and max: one number from the readings that a station has in a step. */
#ifndef KPI_INPUT_TOTALS_H
#define KPI_INPUT_TOTALS_H

#include "input/readings/collection.h"

/* Fills in the values of `readings`, which are all NaN, and the totals of the covariates that
 * vary. Spends the records. */
bool totals_fill(reading_collection *collection, const uint32_t *steps, input_readings *readings);

#endif
