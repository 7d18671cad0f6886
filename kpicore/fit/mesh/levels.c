/* Plans the curves along u and along v. */
#include "fit/mesh/levels.h"

#include "base/order.h"
#include "base/status.h"

typedef struct {
    const kpi_mesh *mesh;
    size_t key_count;
    double *parameters;
    double *u_lines, *v_lines;
    kpi_curve_key *row_keys, *column_keys;
} workspace;

size_t kpi_mesh_parameters(const kpi_mesh *mesh, bool along_v, double *values)
{
    for (size_t i = 0; i < mesh->vertex_count; i++)
        values[i] = along_v ? mesh->vertices[i].v : mesh->vertices[i].u;
    return kpi_distinct(values, mesh->vertex_count);
}

/* A key belongs to the curve whose number is the place of its v among `v_values`. */
static void list_row_keys(workspace *w, const double *v_values, size_t v_count)
{
    for (size_t key = 0; key < w->key_count; key++) {
        const kpi_vertex *vertex = &w->mesh->vertices[key];
        w->row_keys[key] =
            (kpi_curve_key){kpi_count_below(v_values, v_count, vertex->v), vertex->u, key};
    }
    kpi_curve_keys_sort(w->row_keys, w->key_count);
}

/* The control points that bear on a key are the keys of the next level. */
static size_t list_column_keys(workspace *w, const kpi_knots *u)
{
    size_t count = 0;
    for (size_t key = 0; key < w->key_count; key++) {
        const kpi_vertex *vertex = &w->mesh->vertices[key];
        const size_t span = kpi_span(u, vertex->u);
        double weights[4];
        kpi_basis(u, span, vertex->u, weights);
        for (size_t i = 0; i < 4; i++)
            if (weights[i] != 0)
                w->column_keys[count++] = (kpi_curve_key){span + i, vertex->v, key};
    }
    return kpi_curve_keys_sort(w->column_keys, count);
}

static size_t make_lines(workspace *w, const kpi_knots *knots, bool along_v, double *lines)
{
    const size_t count = kpi_mesh_parameters(w->mesh, along_v, w->parameters);
    return kpi_grid_lines(knots, w->parameters, count, lines);
}

static kpi_status build(workspace *w, size_t u_spans, size_t v_spans, kpi_knots *u, kpi_knots *v,
                        kpi_levels *levels, kpi_error *error)
{
    list_row_keys(w, w->parameters, kpi_mesh_parameters(w->mesh, true, w->parameters));
    KPI_TRY(kpi_knots_separate(u_spans, v_spans + 3, w->row_keys, w->key_count, u, error));
    const size_t column_key_count = list_column_keys(w, u);
    KPI_TRY(kpi_knots_separate(v_spans, u->count, w->column_keys, column_key_count, v, error));

    const size_t u_count = make_lines(w, u, false, w->u_lines);
    const size_t v_count = make_lines(w, v, true, w->v_lines);
    list_row_keys(w, w->v_lines, v_count);
    for (size_t i = 0; i < w->key_count; i++) {
        const kpi_curve_key *key = &w->row_keys[i];
        levels->row_keys[i] = key->key;
        levels->key_nodes[key->key] =
            (kpi_node){kpi_count_below(w->u_lines, u_count, key->parameter), key->curve};
    }
    KPI_TRY(kpi_curves_make(u, w->u_lines, u_count, w->row_keys, w->key_count, v_count,
                            &levels->rows, error));
    return kpi_curves_make(v, w->v_lines, v_count, w->column_keys, column_key_count, u->count,
                           &levels->columns, error);
}

kpi_status kpi_levels_make(const kpi_mesh *mesh, size_t key_count, size_t u_spans, size_t v_spans,
                           kpi_knots *u, kpi_knots *v, kpi_levels *levels, kpi_error *error)
{
    const size_t most_lines = mesh->vertex_count + 2 * KPI_MAX_MESH_SIDE;
    workspace w = {.mesh = mesh,
                   .key_count = key_count,
                   .parameters = KPI_NEW(double, mesh->vertex_count),
                   .u_lines = KPI_NEW(double, most_lines),
                   .v_lines = KPI_NEW(double, most_lines),
                   .row_keys = KPI_NEW(kpi_curve_key, key_count),
                   .column_keys = KPI_NEW(kpi_curve_key, 4 * key_count)};
    *u = *v = (kpi_knots){0};
    *levels = (kpi_levels){.key_count = key_count,
                           .key_nodes = KPI_NEW(kpi_node, key_count),
                           .row_keys = KPI_NEW(size_t, key_count)};
    const bool allocated = w.parameters && w.u_lines && w.v_lines && w.row_keys && w.column_keys &&
                           levels->key_nodes && levels->row_keys;
    const kpi_status status =
        allocated ? build(&w, u_spans, v_spans, u, v, levels, error) : KPI_NO_MEMORY(error);
    free(w.parameters);
    free(w.u_lines);
    free(w.v_lines);
    free(w.row_keys);
    free(w.column_keys);
    return status;
}

void kpi_levels_free(kpi_levels *levels)
{
    kpi_curves_free(&levels->rows);
    kpi_curves_free(&levels->columns);
    free(levels->key_nodes);
    free(levels->row_keys);
    *levels = (kpi_levels){0};
}
