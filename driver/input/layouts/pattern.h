/* The patterns of layouts: * is any text, ? any character, # a digit and @ a letter. */
#ifndef KPI_INPUT_PATTERN_H
#define KPI_INPUT_PATTERN_H

#include <cpl_port.h>
#include <stdbool.h>

/* Whether the first `length` bytes of the text fit, in any letter case. */
bool pattern_fits(const char *pattern, const char *text, size_t length);

/* Whether the text fits one of the patterns, and none of those that start with !. */
bool pattern_any_fits(CSLConstList patterns, const char *text);

#endif
