/* What people write in a table besides its data. */
#ifndef KPI_INPUT_NOTES_H
#define KPI_INPUT_NOTES_H

#include "input/table/rows.h"

/* Splits "Latitude: 52.1", in one cell or two. Returns the key, to be freed. */
char *notes_split(const table_row *row, const char **value);

/* Whether a row's first cell reads like "Total" or "Mean:". */
bool notes_is_summary(const char *label);

/* In a row that was split at blanks, finds a name such as "Bad Ems" that makes it `surplus` cells
 * too long. Returns the index of its first word, or the row's count. */
size_t notes_find_split_name(const table_row *row, size_t surplus);

#endif
