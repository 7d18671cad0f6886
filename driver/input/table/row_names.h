/* R's write.table names its rows, and leaves their column out of the header. */
#ifndef KPI_INPUT_ROW_NAMES_H
#define KPI_INPUT_ROW_NAMES_H

#include "input/table/rows.h"

/* Whether rows of `width` cells stand under such a header; if so, `header` is its index. */
bool row_names_find(const row_list *rows, size_t width, size_t *header);

#endif
