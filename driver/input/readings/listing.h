/* Where places hardly repeat, a table of stations and steps would be nearly empty. The readings are
 * then a list, in which each is a station of its own. */
#ifndef KPI_INPUT_LISTING_H
#define KPI_INPUT_LISTING_H

#include "input/readings/collection.h"

/* If a list suits, gives `readings` its `steps`, and remakes its stations and the collection's
 * sites to match. `steps` has the step of each of the timeline's entries. */
bool collection_list_if_sparse(reading_collection *collection, const uint32_t *steps,
                               input_readings *readings);

#endif
