/* Solves for the inner vertices' places in the square. */
#include "fit/mesh/mean_value.h"

#include "base/status.h"
#include "fit/numerics/dense.h"

static const double USUAL_FAN = 8; /* triangles around a vertex */

/* One equation a vertex, by columns. A diagonal entry is at least the sum of its row's others. */
typedef struct {
    size_t size;
    double *matrix;
    double *known; /* all u, then all v */
    double *fans;  /* the number of triangles around each vertex */
    double shortest;
} linear_system;

/* Each form is free of cancellation on its side of a right angle. */
static double half_angle_tangent(kpi_xy tip, kpi_xy a, kpi_xy b)
{
    const double lengths = kpi_length(tip, a) * kpi_length(tip, b);
    const double cross = kpi_cross(tip, a, b), dot = kpi_dot(tip, a, b);
    return dot >= 0 ? cross / (lengths + dot) : (lengths - dot) / cross;
}

/* Lengthening its edges slackens a row of close vertices, and a hub that they all look to would
 * then pull them into one point. So a hub pulls the less, the more it holds. */
static double stiffness(const linear_system *system, double length, size_t neighbour)
{
    if (system->shortest == 0)
        return 1 / length;
    const double share = fmin(USUAL_FAN / system->fans[neighbour], 1);
    return share * share / fmax(length, system->shortest);
}

static void add_corner(linear_system *system, const kpi_mesh *mesh, const uint32_t *triangle,
                       int corner)
{
    const size_t vertex = triangle[corner];
    const size_t others[2] = {triangle[(corner + 1) % 3], triangle[(corner + 2) % 3]};
    const kpi_xy tip = kpi_place(mesh, vertex);
    const double tangent =
        half_angle_tangent(tip, kpi_place(mesh, others[0]), kpi_place(mesh, others[1]));
    for (int i = 0; i < 2; i++) {
        const double weight =
            tangent * stiffness(system, kpi_length(tip, kpi_place(mesh, others[i])), others[i]);
        system->matrix[vertex * system->size + vertex] += weight;
        system->matrix[others[i] * system->size + vertex] -= weight;
    }
}

static bool is_inner(const kpi_triangulation *t, size_t vertex)
{
    return vertex < t->key_count || vertex >= t->key_count + t->ring_count;
}

static void assemble(linear_system *system, const kpi_triangulation *t)
{
    for (size_t i = 0; i < 3 * t->mesh.triangle_count; i++)
        system->fans[t->mesh.triangles[i / 3][i % 3]]++;
    for (size_t triangle = 0; triangle < t->mesh.triangle_count; triangle++)
        for (int corner = 0; corner < 3; corner++)
            if (is_inner(t, t->mesh.triangles[triangle][corner]))
                add_corner(system, &t->mesh, t->mesh.triangles[triangle], corner);
    for (size_t vertex = t->key_count; vertex < t->key_count + t->ring_count; vertex++) {
        system->matrix[vertex * system->size + vertex] = 1;
        system->known[vertex] = t->mesh.vertices[vertex].u;
        system->known[system->size + vertex] = t->mesh.vertices[vertex].v;
    }
}

static bool solve(linear_system *system, kpi_triangulation *t)
{
    if (!kpi_solve_dominant(kpi_by_columns(system->matrix, system->size, system->size),
                            kpi_by_columns(system->known, system->size, 2)))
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
    const size_t size = triangulation->mesh.vertex_count, cells = size * size;
    linear_system system = {size, KPI_NEW(double, cells), KPI_NEW(double, 2 * size),
                            KPI_NEW(double, size), shortest};
    kpi_status status = KPI_OK;
    if (system.matrix && system.known && system.fans) {
        assemble(&system, triangulation);
        if (!solve(&system, triangulation))
            status = KPI_FAIL(error, KPI_ERR_DATA, KPI_TOO_CLOSE);
    } else {
        status = KPI_NO_MEMORY(error);
    }
    free(system.matrix);
    free(system.known);
    free(system.fans);
    return status;
}
