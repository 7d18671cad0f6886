/* Ordinary kriging from all stations to a grid of nodes: planned once, applied to any steps. */
#ifndef KPI_NODE_WEIGHTS_H
#define KPI_NODE_WEIGHTS_H

#include "fit/kriging/tiles.h"

typedef struct {
    const kpi_process *process;
    kpi_node_grid grid;
    size_t node_count;
    double *dense;       /* a small network's weights: [node * stations + station] */
    double *variances;   /* and those at its nodes */
    kpi_block_tree tree; /* a large one's */
} kpi_kriging;

/* `process` and the grid's places must outlive `kriging`, which can be freed whatever the result.
 */
kpi_status kpi_kriging_plan(kpi_kriging *kriging, const kpi_process *process, kpi_node_grid grid,
                            kpi_error *error);
void kpi_kriging_free(kpi_kriging *kriging);

/* At each node, with the nugget, for a sill of 1. `progress` may be NULL. */
kpi_status kpi_kriging_variances(const kpi_kriging *kriging, double *variances,
                                 kpi_progress *progress, kpi_error *error);

/* From values[station * steps + step] to nodes[node * steps + step]. With `progress` it uses the
 * network's threads; a caller that is itself one of several passes NULL. */
kpi_status kpi_kriging_apply(const kpi_kriging *kriging, size_t steps, const double *values,
                             double *nodes, kpi_progress *progress, kpi_error *error);

#endif
