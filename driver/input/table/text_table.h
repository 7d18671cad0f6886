/* A text file as a table, with its separator guessed. */
#ifndef KPI_INPUT_TEXT_TABLE_H
#define KPI_INPUT_TEXT_TABLE_H

#include "input/table/text_lines.h"

/* Takes over `text`, also on failure. */
bool text_guess_table(input_table *table, text_source *text, const char *wanted_field);

#endif
