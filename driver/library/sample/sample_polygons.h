/* Averages a model over polygons, and makes the table of them. */
#ifndef KPI_SAMPLE_POLYGONS_H
#define KPI_SAMPLE_POLYGONS_H

#include "common/report.h"
#include "library/sample/sample_request.h"

/* `layout` has its polygons and their CRS, and lacks its rows and added columns. */
bool sample_polygons(const sample_request *request, OGRSpatialReferenceH model_crs,
                     sample_layout *layout, reporter *report);

#endif
