/* Merges close u values and close v values, so that the vertices share few grid lines. */
#ifndef KPI_MESH_PERTURBATION_H
#define KPI_MESH_PERTURBATION_H

#include "fit/mesh/triangulation.h"

#define KPI_PERTURBATION_ROUNDS 4
#define KPI_LEAST_AREA_SHARE 0.3

/* The bound grows from half the least distance between two vertices to `bound` (u, v). Every
 * triangle keeps its orientation and KPI_LEAST_AREA_SHARE of its area; 0 and 1 stay as they are. */
kpi_status kpi_perturb(kpi_mesh *mesh, kpi_xy bound, kpi_error *error);

#endif
