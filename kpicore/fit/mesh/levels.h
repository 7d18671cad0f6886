/* The paper's first two levels: a curve along u for each grid line, then a curve along v through
 * each column of their control points. */
#ifndef KPI_MESH_LEVELS_H
#define KPI_MESH_LEVELS_H

#include "fit/mesh/curves.h"
#include "format/triangle_mesh.h"

typedef struct {
    size_t column, row; /* the grid lines along u and v */
} kpi_node;

/* The node at column i and row j has the index j * rows.line_count + i. */
typedef struct {
    kpi_curves rows, columns;
    size_t key_count;
    kpi_node *key_nodes;
    size_t *row_keys; /* the station behind each key of `rows` */
} kpi_levels;

/* The first `key_count` vertices of the mesh are the keys. `u` and `v` start from the given numbers
 * of even spans. They and `levels` can be freed whatever the result. */
kpi_status kpi_levels_make(const kpi_mesh *mesh, size_t key_count, size_t u_spans, size_t v_spans,
                           kpi_knots *u, kpi_knots *v, kpi_levels *levels, kpi_error *error);
void kpi_levels_free(kpi_levels *levels);

/* The vertices' distinct u or v values, rising; `values` has room for one a vertex. */
size_t kpi_mesh_parameters(const kpi_mesh *mesh, bool along_v, double *values);

#endif
