/* One direction of the base net: its knots, the nodes that are kriged along it, and the least
 * squares fit from those nodes to the control points. */
#ifndef KPI_KNOT_AXIS_H
#define KPI_KNOT_AXIS_H

#include "kpi.h"
#include "model/basis.h"

/* A station's share of the knot density, spread evenly from at - reach to at + reach. */
typedef struct {
    double at, reach;
} kpi_density_kernel;

typedef struct {
    kpi_knots knots; /* a view into `fitted`, which a periodic axis extends by `margin` spans */
    kpi_knots fitted;
    size_t margin;
    size_t node_count;
    double *nodes;
    size_t *node_spans;
    double (*node_weights)[4];
    double (*factor)[4]; /* of the normal equations, in LAPACK's lower band form */
} kpi_knot_axis;

/* Half of the spans lie evenly, and half go where the kernels are. `axis` can be freed whatever
 * the result. */
kpi_status kpi_knot_axis_make(kpi_knot_axis *axis, double from, double to, size_t spans,
                              bool periodic, const kpi_density_kernel *kernels, size_t kernel_count,
                              kpi_error *error);
void kpi_knot_axis_free(kpi_knot_axis *axis);

/* Fits `width` curves at once: from values[node * width + k] to points[point * width + k]. `points`
 * needs room for fitted.count of them, and the first knots.count are the result. */
void kpi_knot_axis_fit(const kpi_knot_axis *axis, size_t width, const double *values,
                       double *points);

#endif
