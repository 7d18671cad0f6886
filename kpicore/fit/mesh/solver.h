/* Solves steps against a mesh plan. */
#ifndef KPI_MESH_SOLVER_H
#define KPI_MESH_SOLVER_H

#include "fit/mesh/plan.h"

/* Fits `steps` surfaces that pass through the keys and approximate the nodes. The step is the
 * fastest index: nodes[node * steps + s], keys[key * steps + s], and
 * net[(j * u.count + i) * steps + s]. `stray[s]` is the largest distance between surface and
 * kriged value over the nodes inside the border, beyond what the keys themselves demand.
 * Several threads may solve against one plan. */
kpi_status kpi_mesh_plan_solve(const kpi_mesh_plan *plan, size_t steps, const double *nodes,
                               const double *keys, double *net, double *stray, kpi_error *error);

#endif
