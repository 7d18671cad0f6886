/* Evaluates a model at points, and makes the table of them. */
#ifndef KPI_SAMPLE_POINTS_H
#define KPI_SAMPLE_POINTS_H

#include "common/report.h"
#include "library/sample/sample_request.h"

/* `layout` has its points and their CRS, and lacks its rows and added columns. */
bool sample_points(const sample_request *request, OGRSpatialReferenceH model_crs,
                   sample_layout *layout, reporter *report);

#endif
