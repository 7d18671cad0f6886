/* Writes the page of -report. */
#ifndef KPI_REPORT_PAGE_H
#define KPI_REPORT_PAGE_H

#include "common/output.h"
#include "library/report/assessment.h"

#define REPORT_FLAG_HELP                                                                           \
    "write one page that shows how good the map is, and needs no other file and no network"

/* report_page.html with its style and its script, which the build puts together. */
extern const char report_page_template[];

/* After assessment_fit() and assessment_validate(). The page is complete but not yet in place:
 * see output_close(). NULL after a CE_Failure. */
output *report_page_write(const char *path, const assessment *work, const invocation *call);

#endif
