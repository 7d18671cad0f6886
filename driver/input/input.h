/* Turns station files, as people have them, into readings or sample points.
 * A function that returns false has raised exactly one CE_Failure; warnings are CE_Warning. */
#ifndef KPI_INPUT_H
#define KPI_INPUT_H

#include "input/flags.h"
#include "input/points.h"
#include "input/readings.h"

#endif
