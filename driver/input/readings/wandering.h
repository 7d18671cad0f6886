/* A fixed sensor whose rows each carry a GPS fix is one station. */
#ifndef KPI_INPUT_WANDERING_H
#define KPI_INPUT_WANDERING_H

#include "input/readings/collection.h"

/* Gives the readings of one id's nearby sites to one site, at their median position. The frame must
 * be settled. */
bool collection_pin_wandering(reading_collection *collection);

#endif
