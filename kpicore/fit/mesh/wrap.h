/* One smooth ring around a border of any shape and size, for the feature detector to work on. */
#ifndef KPI_MESH_WRAP_H
#define KPI_MESH_WRAP_H

#include "fit/mesh/ring.h"
#include "kpi.h"

/* The frame of a border, which has at least one vertex. Its units are 0 if that is all it has. */
kpi_frame kpi_border_frame(const kpi_border *border, double x_scale);

/* A ring that holds the border and stays at least 0.9 `margin` away from it. Holes and narrow
 * inlets are filled, and islands joined. `margin` is at least KPI_LEAST_MARGIN. */
#define KPI_LEAST_MARGIN 0.01
kpi_status kpi_wrap_border(GEOSContextHandle_t geos, const kpi_border *border,
                           const kpi_frame *frame, double margin, kpi_ring *outline,
                           kpi_error *error);

#endif
