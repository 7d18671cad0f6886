/* Brings a row with too many or too few cells under its header, where the other rows show how. */
#ifndef KPI_INPUT_ROW_FIT_H
#define KPI_INPUT_ROW_FIT_H

#include "input/table/rows.h"

/* What the rows of a table usually hold. */
typedef struct {
    size_t width;
    bool aligned;                /* blanks separate the cells */
    unsigned char *kinds;        /* of each column */
    bool may_have_split_numbers; /* every row is too long, as decimal commas would make it */
    char joined[256];
} row_pattern;

/* From the rows below `header`. Can be freed whatever the result. */
bool row_pattern_learn(row_pattern *pattern, const table_row *header, size_t width,
                       const table_row *rows, size_t count, char separator);
void row_pattern_free(row_pattern *pattern);

typedef enum {
    FIT_WHOLE,
    FIT_WITHOUT_REMARK, /* words after the last cell were left out */
    FIT_PADDED,
    FIT_NOT /* its cells may have shifted */
} row_fit;

/* Writes `width` cells. */
row_fit row_pattern_fit(row_pattern *pattern, const table_row *row, table_cell *cells);

#endif
