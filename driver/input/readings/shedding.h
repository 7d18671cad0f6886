/* Drops the readings of stations far from the border while a large input is read, so that memory
 * grows with what is kept. The fit would leave the same stations out. */
#ifndef KPI_INPUT_SHEDDING_H
#define KPI_INPUT_SHEDDING_H

#include "input/readings/collection.h"

/* 4 MiB of them; smaller inputs are not worth the look. */
#define RECORDS_BEFORE_SHEDDING (1 << 18)

/* Asks the options' mark_distant about the sites that have readings so far. */
bool shed_distant_sites(reading_collection *collection);

#endif
