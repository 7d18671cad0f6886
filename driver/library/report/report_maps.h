/* The maps of a report: small PNGs of some steps, and their legend. */
#ifndef KPI_REPORT_MAPS_H
#define KPI_REPORT_MAPS_H

#include "common/report.h"
#include "library/results/json.h"

#define REPORT_FRAMES 96

/* Adds an object under the name of `quantity`, with pictures of at most `bytes` in all. They show
 * the steps that shown_maps_spread() picks for REPORT_FRAMES; those that have no room are null.
 * Returns false after a CE_Failure. */
bool report_add_maps(json_writer *json, const char *model, const char *quantity, size_t bytes,
                     reporter *report);

#endif
