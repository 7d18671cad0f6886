/* Turns the collection's records into a value for each station and step. */
#ifndef KPI_INPUT_MATRIX_H
#define KPI_INPUT_MATRIX_H

#include "input/readings/collection.h"

/* Fills in the values of `readings`, whose stations and times are known. Spends the records. */
bool collection_fill_values(reading_collection *collection, const uint32_t *steps,
                            input_readings *readings);

#endif
