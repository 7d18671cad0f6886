/* Drops the stations and steps that gathering has left without a value, as short sums do. */
#ifndef KPI_INPUT_EMPTIED_H
#define KPI_INPUT_EMPTIED_H

#include "common/report.h"
#include "input/base/input_types.h"

/* Fails if nothing is left. */
bool emptied_drop(input_readings *readings, const input_options *options, reporter *report);

#endif
