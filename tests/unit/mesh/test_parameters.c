/* The map of a mesh onto the unit square. */
#include "fit/mesh/levels.h"
#include "fit/mesh/mean_value.h"
#include "fit/mesh/perturbation.h"
#include "fit/mesh/square.h"
#include "layouts.h"

enum {
    MOST_VERTICES = 2 * MOST_KEYS
};

static kpi_xy affine(kpi_xy p)
{
    return (kpi_xy){0.1 + 0.7 * p.x - 0.2 * p.y, 0.3 * p.x + 0.5 * p.y};
}

static void assert_tiles_the_square(const kpi_mesh *mesh)
{
    double area = 0;
    for (size_t triangle = 0; triangle < mesh->triangle_count; triangle++) {
        assert_true(kpi_parameter_area(mesh, triangle) > 0);
        area += kpi_parameter_area(mesh, triangle) / 2;
    }
    assert_close(area, 1, 1e-13);
}

static void mean_value_coordinates_have_linear_precision(void **state)
{
    (void)state;
    for (key_kind kind = 0; kind < KEY_KINDS; kind++) {
        test_mesh made;
        make_mesh(kind, &made);
        const kpi_mesh *mesh = &made.triangulation.mesh;
        for (size_t i = made.triangulation.key_count; i < mesh->vertex_count; i++) {
            mesh->vertices[i].u = affine(kpi_place(mesh, i)).x;
            mesh->vertices[i].v = affine(kpi_place(mesh, i)).y;
        }
        assert_int_equal(kpi_mean_value_map(&made.triangulation, 0, NULL), KPI_OK);
        for (size_t i = 0; i < mesh->vertex_count; i++)
            assert_close(kpi_length(kpi_parameter(mesh, i), affine(kpi_place(mesh, i))), 0,
                         kind == CLOSE_PAIRS ? 1e-7 : 1e-11); /* rounding x the condition number */
        free_mesh(&made);
    }
}

static void no_triangle_flips_or_lies_flat(void **state)
{
    (void)state;
    for (int run = 0; run < 2 * KEY_KINDS; run++) {
        test_mesh made;
        make_mesh(run / 2, &made);
        const size_t unsplit = made.triangulation.mesh.vertex_count;
        map_mesh(&made, run % 2 * 0.1);
        assert_true(made.triangulation.mesh.vertex_count > unsplit);
        assert_tiles_the_square(&made.triangulation.mesh);
        free_mesh(&made);
    }
}

static void a_turned_rectangle_keeps_its_corners(void **state)
{
    (void)state;
    kpi_xy points[] = {{0, 0}, {4, 3}, {8, 6}, {12, 9}, {9, 13}, {5, 10}, {1, 7}, {-3, 4}};
    const kpi_xy expected[] = {{0, 0}, {1 / 3.0, 0}, {2 / 3.0, 0}, {1, 0},
                               {1, 1}, {2 / 3.0, 1}, {1 / 3.0, 1}, {0, 1}};
    const kpi_ring polygon = {8, points};
    GEOSContextHandle_t geos = GEOS_init_r();
    kpi_triangulation triangulation;
    double aspect = 0;
    assert_int_equal(kpi_triangulate(geos, &polygon, NULL, 0, &triangulation, NULL), KPI_OK);
    assert_int_equal(kpi_square_lay(&triangulation, &polygon, &aspect, NULL), KPI_OK);
    assert_close(aspect, 3, 1e-14);
    for (size_t i = 0; i < 8; i++)
        assert_close(kpi_length(kpi_parameter(&triangulation.mesh, i), expected[i]), 0, 1e-15);
    kpi_triangulation_free(&triangulation);
    GEOS_finish_r(geos);
}

static void close_keys_move_apart(void **state)
{
    (void)state;
    const key_kind kinds[] = {SHORT_ROW, CLOSE_PAIRS, CLUSTER};
    for (size_t k = 0; k < 3; k++) {
        test_mesh made;
        make_mesh(kinds[k], &made);
        map_mesh(&made, 0.1);
        const kpi_mesh *mesh = &made.triangulation.mesh;
        for (size_t i = 0; i < made.triangulation.key_count; i++)
            for (size_t j = 0; j < i; j++)
                assert_true(kpi_length(kpi_parameter(mesh, i), kpi_parameter(mesh, j)) > 2e-4);
        free_mesh(&made);
    }
}

static void perturbation_merges_parameters_and_keeps_every_triangle(void **state)
{
    (void)state;
    for (key_kind kind = 0; kind < KEY_KINDS; kind++) {
        test_mesh made;
        make_mesh(kind, &made);
        map_mesh(&made, 0.05);
        kpi_mesh *mesh = &made.triangulation.mesh;
        double areas[2 * MOST_VERTICES] = {0}, values[MOST_VERTICES];
        for (size_t triangle = 0; triangle < mesh->triangle_count; triangle++)
            areas[triangle] = kpi_parameter_area(mesh, triangle);
        assert_int_equal(kpi_perturb(mesh, (kpi_xy){0.03, 0.03}, NULL), KPI_OK);
        assert_tiles_the_square(mesh);
        for (size_t triangle = 0; triangle < mesh->triangle_count; triangle++)
            assert_true(kpi_parameter_area(mesh, triangle) >=
                        KPI_LEAST_AREA_SHARE * areas[triangle]);
        if (kind == SCATTERED) {
            assert_between(kpi_mesh_parameters(mesh, false, values), 10, MOST_KEYS / 3.0);
            assert_between(kpi_mesh_parameters(mesh, true, values), 10, MOST_KEYS / 3.0);
        }
        free_mesh(&made);
    }
}

/* The two vertices of the upper edge differ in u alone. */
static void a_merge_that_would_flatten_a_triangle_is_withdrawn(void **state)
{
    (void)state;
    kpi_vertex vertices[] = {{.u = 0.5, .v = 0.5}, {.u = 0.49, .v = 0.5}, {.u = 0.8, .v = 0.2}};
    uint32_t triangles[][3] = {{0, 1, 2}};
    assert_int_equal(kpi_perturb(&(kpi_mesh){3, 1, vertices, triangles}, (kpi_xy){0.1, 0.1}, NULL),
                     KPI_OK);
    assert_true(vertices[0].u == 0.5 && vertices[1].u == 0.49);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mean_value_coordinates_have_linear_precision),
        cmocka_unit_test(no_triangle_flips_or_lies_flat),
        cmocka_unit_test(a_turned_rectangle_keeps_its_corners),
        cmocka_unit_test(close_keys_move_apart),
        cmocka_unit_test(perturbation_merges_parameters_and_keeps_every_triangle),
        cmocka_unit_test(a_merge_that_would_flatten_a_triangle_is_withdrawn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
