/* Lays the mesh's polygon along the sides of the unit square. */
#ifndef KPI_MESH_SQUARE_H
#define KPI_MESH_SQUARE_H

#include "fit/mesh/triangulation.h"

/* Sets u and v of the polygon's vertices, and splits each inner edge that would lie along a side.
 * `aspect` is the length of the sides along u over that of the sides along v. */
kpi_status kpi_square_lay(kpi_triangulation *triangulation, const kpi_ring *polygon, double *aspect,
                          kpi_error *error);

#endif
