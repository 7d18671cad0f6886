/* The published method (Wang and others, Key-Point Interpolation): all that depends on the
 * stations' positions is planned once, then any number of steps are solved against the plan. */
#ifndef KPI_MESH_PLAN_H
#define KPI_MESH_PLAN_H

#include "fit/mesh/levels.h"
#include "format/triangle_mesh.h"
#include "kpi_fit.h"
#include "model/basis.h"

#define KPI_MAX_MESH_KEYS 2500

typedef struct {
    const kpi_fit_options *options; /* border, density and the shape callback */
    size_t key_count;               /* the stations inside the border or on it; at least one */
    const double *key_x, *key_y;
    double x_scale; /* ground length of a unit of x over that of a unit of y */
} kpi_mesh_input;

typedef struct {
    size_t border_vertices, feature_vertices;
    size_t u_before, v_before, u_after, v_after; /* distinct parameters, around perturbation */
    int perturbation_rounds;
    size_t u_lines, v_lines; /* of the kriged grid */
} kpi_mesh_counts;

typedef struct {
    kpi_mesh mesh;  /* covers the border; vertex k is key k, at exactly key_x[k], key_y[k] */
    kpi_knots u, v; /* over 0..1 */
    size_t node_count;
    double *node_x, *node_y; /* the places to krige, in the CRS */
    kpi_mesh_counts counts;
    kpi_levels levels;
    bool *inside; /* for each node: whether the map shows it */
} kpi_mesh_plan;

/* `plan` can be freed whatever the result. */
kpi_status kpi_mesh_plan_make(const kpi_mesh_input *input, kpi_mesh_plan *plan, kpi_error *error);
void kpi_mesh_plan_free(kpi_mesh_plan *plan);

#endif
