/* Turns the collection's records into a value for each station and step. */
#ifndef KPI_INPUT_MATRIX_H
#define KPI_INPUT_MATRIX_H

#include "common/report.h"
#include "input/base/input_types.h"
#include "input/readings/collection.h"

/* Fills in the values of `readings`, whose stations and times are known. Spends the records. */
bool collection_fill_values(reading_collection *collection, const uint32_t *steps,
                            input_readings *readings);

/* Drops those that gathering has left without a value, as incomplete sums do. Fails if nothing is
 * left. */
bool drop_empty_stations_and_steps(input_readings *readings, const input_options *options,
                                   reporter *report);

#endif
