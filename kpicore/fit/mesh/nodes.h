/* Carries the grid's nodes from the unit square back to the map. */
#ifndef KPI_MESH_NODES_H
#define KPI_MESH_NODES_H

#include "fit/mesh/levels.h"
#include "fit/mesh/planar.h"

/* Gives each node the place that the mesh maps to it. */
void kpi_nodes_place(const kpi_mesh *mesh, const kpi_levels *levels, double *x, double *y);

/* Marks the nodes inside the border, as a picture of it 512 pixels wide would show them. */
kpi_status kpi_nodes_inside(const kpi_border *border, const kpi_frame *frame, const double *x,
                            const double *y, size_t count, bool *inside, kpi_error *error);

#endif
