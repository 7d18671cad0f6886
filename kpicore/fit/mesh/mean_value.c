#include "fit/mesh/mean_value.h"

#include "model/status.h"

#include <lapacke.h>

/* One equation a vertex, by columns, as LAPACK has it. */
typedef struct {
    size_t size;
    double *matrix;
    double *known; /* all u, then all v */
} linear_system;

/* Each form is free of cancellation on its side of a right angle. */
static double half_angle_tangent(kpi_xy tip, kpi_xy a, kpi_xy b)
{
    const double lengths = kpi_length(tip, a) * kpi_length(tip, b);
    const double cross = kpi_cross(tip, a, b), dot = kpi_dot(tip, a, b);
    return dot >= 0 ? cross / (lengths + dot) : (lengths - dot) / cross;
}

static void add_corner(linear_system *system, const kpi_mesh *mesh, const uint32_t *triangle,
                       int corner, double shortest)
{
    const size_t vertex = triangle[corner];
    const size_t others[2] = {triangle[(corner + 1) % 3], triangle[(corner + 2) % 3]};
    const kpi_xy tip = kpi_place(mesh, vertex);
    const double tangent =
        half_angle_tangent(tip, kpi_place(mesh, others[0]), kpi_place(mesh, others[1]));
    for (int i = 0; i < 2; i++) {
        const double weight = tangent / fmax(kpi_length(tip, kpi_place(mesh, others[i])), shortest);
        system->matrix[vertex * system->size + vertex] += weight;
        system->matrix[others[i] * system->size + vertex] -= weight;
    }
}

static bool is_inner(const kpi_triangulation *t, size_t vertex)
{
    return vertex < t->key_count || vertex >= t->key_count + t->ring_count;
}

static void assemble(linear_system *system, const kpi_triangulation *t, double shortest)
{
    for (size_t triangle = 0; triangle < t->mesh.triangle_count; triangle++)
        for (int corner = 0; corner < 3; corner++)
            if (is_inner(t, t->mesh.triangles[triangle][corner]))
                add_corner(system, &t->mesh, t->mesh.triangles[triangle], corner, shortest);
    for (size_t vertex = t->key_count; vertex < t->key_count + t->ring_count; vertex++) {
        system->matrix[vertex * system->size + vertex] = 1;
        system->known[vertex] = t->mesh.vertices[vertex].u;
        system->known[system->size + vertex] = t->mesh.vertices[vertex].v;
    }
}

static bool solve(linear_system *system, lapack_int *pivots, kpi_triangulation *t)
{
    const lapack_int size = (lapack_int)system->size;
    if (LAPACKE_dgesv_work(LAPACK_COL_MAJOR, size, 2, system->matrix, size, pivots, system->known,
                           size) != 0)
        return false;
    for (size_t vertex = 0; vertex < system->size; vertex++)
        if (is_inner(t, vertex)) {
            t->mesh.vertices[vertex].u = system->known[vertex];
            t->mesh.vertices[vertex].v = system->known[system->size + vertex];
        }
    for (size_t triangle = 0; triangle < t->mesh.triangle_count; triangle++)
        if (!(kpi_parameter_area(&t->mesh, triangle) > 0))
            return false;
    return true;
}

kpi_status kpi_mean_value_map(kpi_triangulation *triangulation, double shortest, kpi_error *error)
{
    const size_t size = triangulation->mesh.vertex_count;
    linear_system system = {size, kpi_allocate(size, size * sizeof(double)),
                            KPI_NEW(double, 2 * size)};
    lapack_int *pivots = KPI_NEW(lapack_int, size);
    kpi_status status = KPI_OK;
    if (system.matrix && system.known && pivots) {
        assemble(&system, triangulation, shortest);
        if (!solve(&system, pivots, triangulation))
            status = KPI_FAIL(error, KPI_ERR_DATA, KPI_TOO_CLOSE);
    } else {
        status = KPI_NO_MEMORY(error);
    }
    free(system.matrix);
    free(system.known);
    free(pivots);
    return status;
}
