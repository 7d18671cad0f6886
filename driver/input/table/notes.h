/* What people write in a table besides its data. */
#ifndef KPI_INPUT_NOTES_H
#define KPI_INPUT_NOTES_H

#include "input/parse/names.h"
#include "input/table/rows.h"

/* Splits "Latitude: 52.1", in one cell or two. Returns the key, to be freed. */
char *notes_split(const table_row *row, const char **value);

/* Whether a row's first cell reads like "Total" or "Mean:". */
bool notes_is_summary(const char *label);

/* The longitude or latitude within a title such as "Oxford, Lat 51.76 Lon -1.26", or NULL. Free it.
 */
char *notes_find_angle(const table_row *row, bool aligned, column_role role);

#endif
