/* Refuses times that the stations hardly share, and advises the -tstep that would gather them. */
#ifndef KPI_INPUT_SHARING_H
#define KPI_INPUT_SHARING_H

#include "input/readings/collection.h"

/* `steps` has the step of each entry of the timeline. */
bool sharing_check(const reading_collection *collection, const input_readings *readings,
                   const uint32_t *steps);

#endif
