/* What a plan keeps for kpi_mesh_plan_solve. */
#ifndef KPI_MESH_SOLVER_H
#define KPI_MESH_SOLVER_H

#include "fit/mesh/levels.h"
#include "fit/mesh/plan.h"

struct kpi_mesh_solver {
    kpi_levels levels;
    bool *inside; /* for each node: whether the map shows it */
};

#endif
