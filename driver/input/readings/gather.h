/* -tstep and -tagg: one number from the readings that a station has in a step. */
#ifndef KPI_INPUT_GATHER_H
#define KPI_INPUT_GATHER_H

#include "input/readings/collection.h"

/* The hour, day, week or month of -tstep that holds a time, on the clock of -tz. */
time_period gather_step_at(const reading_collection *collection, double time);

/* Replaces the records, and those of the covariates that vary, by one for each station and step, at
 * the step's start. A sum that lacks readings gets none. */
bool gather_records(reading_collection *collection, const input_readings *readings);

#endif
