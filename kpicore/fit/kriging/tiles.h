/* Kriges a large network tile by tile. The tiles overlap, and are blended by a partition of unity,
 * so that the map has no steps. */
#ifndef KPI_TILES_H
#define KPI_TILES_H

#include "fit/kriging/tree_kriging.h"

/* Row by row. Nodes that are neighbours in it must be near each other on the ground. */
typedef struct {
    const kpi_place *places;
    size_t columns, rows;
} kpi_node_grid;

/* Fills out[node * steps + step] with estimates, or out[node] with variances if `values` is NULL.
 * With `progress` it uses the network's threads. */
kpi_status kpi_krige_tiles(const kpi_block_tree *tree, const kpi_node_grid *grid,
                           const kpi_block_values *values, double *out, kpi_progress *progress,
                           kpi_error *error);

#endif
