/* Ordinary kriging from all stations to fixed nodes: planned once, applied to any steps. */
#ifndef KPI_NODE_WEIGHTS_H
#define KPI_NODE_WEIGHTS_H

#include "fit/network/network.h"

typedef struct {
    size_t station_count, node_count;
    double *variances; /* at each node, nugget included */

    double *dense;        /* a small network: [node * station_count + station] */
    uint32_t *neighbours; /* a large one: KPI_WINDOW for each node */
    float *weights;
} kpi_kriging;

/* `kriging` can be freed whatever the result. */
kpi_status kpi_kriging_plan(kpi_kriging *kriging, const kpi_process *process,
                            const kpi_place *nodes, size_t node_count, kpi_error *error);
void kpi_kriging_free(kpi_kriging *kriging);

/* From values[station * steps + step] to nodes[node * steps + step]. */
void kpi_kriging_apply(const kpi_kriging *kriging, size_t steps, const double *values,
                       double *nodes);

#endif
