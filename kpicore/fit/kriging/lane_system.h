/* Ordinary kriging of several places at once, each from its own window, in the lanes of a vector.
 */
#ifndef KPI_LANE_SYSTEM_H
#define KPI_LANE_SYSTEM_H

#include "base/platform.h"
#include "fit/kriging/moving_window.h"

/* The rows after the lower triangle. The last few only pad it. */
enum {
    KPI_ROW_RIGHT = KPI_WINDOW,
    KPI_ROW_ONES,
    KPI_ROWS = KPI_ROW_ONES + 4
};

/* It must begin as zeros. An odd length spreads the rows over the cache. */
typedef struct {
    kpi_lanes rows[KPI_ROWS][KPI_WINDOW + 1]; /* covariances: the triangle and the right side */
    kpi_lanes noise[KPI_WINDOW];              /* adds to the diagonal, but is not in the readings */
    kpi_lanes factor[KPI_ROWS][KPI_WINDOW + 1];
    kpi_lanes weights[KPI_WINDOW];
    kpi_lanes explained; /* the sill less the variance of the error */
} kpi_lane_system;

/* From `rows` and `noise` to `weights` and `explained`. */
void kpi_lanes_solve(kpi_lane_system *system);

#endif
