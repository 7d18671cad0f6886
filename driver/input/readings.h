/* Turns station files into readings. */
#ifndef KPI_INPUT_READINGS_H
#define KPI_INPUT_READINGS_H

#include "input/base/input_types.h"

/* `readings` can be freed whatever the result. */
bool input_read_readings(CSLConstList names, const input_options *options,
                         input_readings *readings);
void input_readings_free(input_readings *readings);

#endif
