/* Gets the dates of an XLSX file right. GDAL drops the time of day unless a cell's format shows it
 * as hh, and reads the dates of old Mac workbooks four years early. */
#ifndef KPI_INPUT_WORKBOOK_H
#define KPI_INPUT_WORKBOOK_H

#include <stdbool.h>

typedef struct {
    char copy[64]; /* what GDAL should open instead of the file; empty if it has no dates */
    bool counts_from_1904;
} workbook_dates;

/* Can be freed whatever the result. */
bool workbook_prepare(workbook_dates *dates, const char *path);
void workbook_free(workbook_dates *dates);

/* Rewrites in place a date cell of the copy, as a date, a time of day, or both. */
void workbook_mend_cell(const workbook_dates *dates, char *text);

#endif
