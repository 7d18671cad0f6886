/* Times in a stated format. */
#ifndef KPI_INPUT_TIMEFORMAT_H
#define KPI_INPUT_TIMEFORMAT_H

#include "input/parse/time_parts.h"

/* By a strptime format, "excel" or "unix". Names of months are English. */
bool timetext_parse_format(const char *text, const char *format, parsed_time *time);

#endif
