/* Whole plans of the mesh method, and their surfaces. */
#include "fit/mesh/solver.h"
#include "layouts.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    STEPS = 3
};

/* A plan, and room for STEPS surfaces. */
typedef struct {
    kpi_mesh_plan plan;
    size_t key_count;
    kpi_xy places[MOST_KEYS];
    double keys[MOST_KEYS * STEPS], stray[STEPS];
    double *nodes, *net;
} problem;

static void start(key_kind kind, problem *p)
{
    p->key_count = make_keys(kind, p->places);
    assert_int_equal(make_plan(p->places, p->key_count, 0, &p->plan, NULL), KPI_OK);
    p->nodes = test_calloc(p->plan.node_count * STEPS, sizeof(double));
    p->net = test_calloc(p->plan.u.count * p->plan.v.count * STEPS, sizeof(double));
}

static void solve(problem *p)
{
    assert_int_equal(
        kpi_mesh_plan_solve(&p->plan, STEPS, p->nodes, p->keys, p->net, p->stray, NULL), KPI_OK);
}

static void finish(problem *p)
{
    kpi_mesh_plan_free(&p->plan);
    test_free(p->nodes);
    test_free(p->net);
}

static void fill_with_noise(double *values, size_t count, uint64_t seed)
{
    for (size_t i = 0; i < count; i++)
        values[i] = 20 * random_unit(&seed) - 10;
}

static double smooth_field(double x, double y, size_t step)
{
    return sin(3 * x + (double)step) + cos(4 * y);
}

/* By brute force: the triangle that the place lies deepest in. */
static kpi_xy parameters_of(const kpi_mesh *mesh, kpi_xy place)
{
    kpi_xy result = {0};
    double deepest = -INFINITY;
    for (size_t triangle = 0; triangle < mesh->triangle_count; triangle++) {
        const uint32_t *corner = mesh->triangles[triangle];
        const double area = kpi_cross(kpi_place(mesh, corner[0]), kpi_place(mesh, corner[1]),
                                      kpi_place(mesh, corner[2]));
        kpi_xy mix = {0};
        double depth = INFINITY;
        for (int i = 0; i < 3; i++) {
            const double share = kpi_cross(place, kpi_place(mesh, corner[(i + 1) % 3]),
                                           kpi_place(mesh, corner[(i + 2) % 3])) /
                                 area;
            mix.x += share * mesh->vertices[corner[i]].u;
            mix.y += share * mesh->vertices[corner[i]].v;
            depth = fmin(depth, share);
        }
        if (depth > deepest) {
            deepest = depth;
            result = mix;
        }
    }
    return result;
}

/* Noise at the keys and none in the grid is as hard as readings get. */
static void any_keys_are_hit_without_ringing(void **state)
{
    (void)state;
    for (key_kind kind = 0; kind < KEY_KINDS; kind++) {
        problem p;
        start(kind, &p);
        fill_with_noise(p.keys, p.key_count * STEPS, kind);
        solve(&p);
        for (size_t i = 0; i < p.key_count * STEPS; i++) {
            const kpi_vertex *key = &p.plan.mesh.vertices[i / STEPS];
            assert_true(key->x == p.places[i / STEPS].x && key->y == p.places[i / STEPS].y);
            assert_close(surface_at(&p.plan, p.net + i % STEPS, STEPS, key->u, key->v), p.keys[i],
                         1e-14);
            assert_close(p.stray[i % STEPS], 0, 5);
        }
        finish(&p);
    }
}

static void the_mesh_maps_each_node_to_its_grid_lines(void **state)
{
    (void)state;
    problem p;
    start(LATTICE, &p);
    const kpi_levels *levels = &p.plan.levels;
    for (size_t node = 0; node < p.plan.node_count; node++) {
        const kpi_xy place = {p.plan.node_x[node], p.plan.node_y[node]};
        const kpi_xy lines = {levels->rows.lines[node % p.plan.counts.u_lines],
                              levels->columns.lines[node / p.plan.counts.u_lines]};
        assert_close(kpi_length(parameters_of(&p.plan.mesh, place), lines), 0, 1e-12);
        const double depth = fmin(0.5 - fabs(place.x - 0.5), 0.3 - fabs(place.y - 0.5));
        assert_true(fabs(depth) < 0.002 || p.plan.inside[node] == (depth > 0));
    }
    finish(&p);
}

static void the_surface_follows_a_smooth_field(void **state)
{
    (void)state;
    problem p;
    start(SCATTERED, &p);
    for (size_t i = 0; i < p.plan.node_count * STEPS; i++)
        p.nodes[i] = smooth_field(p.plan.node_x[i / STEPS], p.plan.node_y[i / STEPS], i % STEPS);
    for (size_t i = 0; i < p.key_count * STEPS; i++)
        p.keys[i] = smooth_field(p.places[i / STEPS].x, p.places[i / STEPS].y, i % STEPS);
    solve(&p);
    uint64_t seed = 5;
    for (size_t i = 0; i < 300; i++) {
        const kpi_xy place = {random_unit(&seed), 0.2 + 0.6 * random_unit(&seed)};
        const kpi_xy at = parameters_of(&p.plan.mesh, place);
        assert_close(surface_at(&p.plan, p.net + i % STEPS, STEPS, at.x, at.y),
                     smooth_field(place.x, place.y, i % STEPS), 0.04);
    }
    finish(&p);
}

/* No spline on these knots follows one node that stands out. */
static void stray_counts_only_nodes_inside_the_border(void **state)
{
    (void)state;
    problem p = {0};
    start(ONE_KEY, &p);
    const size_t middle = p.plan.counts.v_lines / 2 * p.plan.counts.u_lines + 9;
    p.nodes[middle * STEPS] = 1;
    p.nodes[1] = 1;
    solve(&p);
    assert_close(p.stray[0], 0.75, 0.2);
    assert_close(p.stray[1], 0, 0.1);
    assert_close(p.stray[2], 0, 0);
    finish(&p);
}

static void assert_refused(const kpi_xy *keys, size_t count, double density, const char *words)
{
    kpi_mesh_plan plan;
    kpi_error error;
    assert_int_not_equal(make_plan(keys, count, density, &plan, &error), KPI_OK);
    if (!strstr(error.message, words))
        fail_msg("%s", error.message);
    kpi_mesh_plan_free(&plan);
}

static void what_cannot_be_planned_is_refused_with_a_remedy(void **state)
{
    (void)state;
    static const kpi_xy many[KPI_MAX_MESH_KEYS + 1];
    const kpi_xy repeated[] = {{0.3, 0.3}, {0.6, 0.5}, {0.6, 0.5}};
    assert_refused(many, KPI_MAX_MESH_KEYS + 1, 0, "at most 2500; use the method patch");
    assert_refused(repeated, 3, 0, "too close together");
    assert_refused(repeated, 2, 1e300, "lower the density");
}

static void print_list(const char *name, const double *values, size_t count, size_t stride)
{
    printf("%s", name);
    for (size_t i = 0; i < count; i++)
        printf(" %.17g", values[i * stride]);
    printf("\n");
}

/* A solved problem, for tests/e2e/test_mesh_scipy.py to solve again. */
static int print_problem(void)
{
    problem p;
    double u[MOST_KEYS], v[MOST_KEYS];
    start(CLOSE_PAIRS, &p);
    fill_with_noise(p.keys, p.key_count * STEPS, 1);
    fill_with_noise(p.nodes, p.plan.node_count * STEPS, 2);
    solve(&p);
    for (size_t key = 0; key < p.key_count; key++) {
        u[key] = p.plan.mesh.vertices[key].u;
        v[key] = p.plan.mesh.vertices[key].v;
    }
    const kpi_curves *rows = &p.plan.levels.rows;
    print_list("u_knots", p.plan.u.knots, p.plan.u.count + 4, 1);
    print_list("v_knots", p.plan.v.knots, p.plan.v.count + 4, 1);
    print_list("u_lines", rows->lines, rows->line_count, 1);
    print_list("v_lines", p.plan.levels.columns.lines, p.plan.counts.v_lines, 1);
    for (size_t line = 0; line < rows->line_count; line++)
        print_list("u_basis", rows->basis[line].weights, 4, 1);
    print_list("key_u", u, p.key_count, 1);
    print_list("key_v", v, p.key_count, 1);
    print_list("keys", p.keys, p.key_count, STEPS);
    print_list("nodes", p.nodes, p.plan.node_count, STEPS);
    print_list("net", p.net, p.plan.u.count * p.plan.v.count, STEPS);
    finish(&p);
    return 0;
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "--print") == 0)
        return print_problem();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_keys_are_hit_without_ringing),
        cmocka_unit_test(the_mesh_maps_each_node_to_its_grid_lines),
        cmocka_unit_test(the_surface_follows_a_smooth_field),
        cmocka_unit_test(stray_counts_only_nodes_inside_the_border),
        cmocka_unit_test(what_cannot_be_planned_is_refused_with_a_remedy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
