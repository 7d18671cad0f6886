/* Tells a value from a name by its text. */
#ifndef KPI_INPUT_VALUE_TEXT_H
#define KPI_INPUT_VALUE_TEXT_H

#include <stdbool.h>

/* A number, a time or an angle. */
bool text_is_value(const char *text);

#endif
