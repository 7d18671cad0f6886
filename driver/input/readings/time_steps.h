/* Turns the collection's times into steps. */
#ifndef KPI_INPUT_TIME_STEPS_H
#define KPI_INPUT_TIME_STEPS_H

#include "input/readings/collection.h"

/* Fills in the times of `readings`, and gives the step of each entry of the timeline. */
bool collection_find_steps(reading_collection *collection, input_readings *readings,
                           uint32_t **steps);
/* Once the steps are final, gives `readings` their periods, and names those that are missing. */
bool collection_find_periods(const reading_collection *collection, input_readings *readings);

#endif
