/* The flags that fill input_options. */
#ifndef KPI_INPUT_FLAGS_H
#define KPI_INPUT_FLAGS_H

#include "common/flag.h"
#include "input/base/input_types.h"

/* Both describe input_options: how to read any table, and what only readings need. */
extern const flag input_table_flags[];
extern const flag input_reading_flags[];

#endif
