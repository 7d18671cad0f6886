/* The hour that comes twice as the clocks go back. Only the order of a station's rows tells which
 * reading is of which. */
#ifndef KPI_INPUT_REPEATED_HOUR_H
#define KPI_INPUT_REPEATED_HOUR_H

#include "input/readings/collection.h"

/* Moves the records of the second pass to their own times, once the timeline is resolved. Then
 * drops the records of gaps, which were kept to count the rows. */
bool repeated_hour_settle(reading_collection *collection);

#endif
