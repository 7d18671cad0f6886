/* The constrained Delaunay triangulation. */
#include "layouts.h"

static double area_of(const kpi_mesh *mesh, size_t triangle)
{
    const uint32_t *corner = mesh->triangles[triangle];
    return kpi_cross(kpi_place(mesh, corner[0]), kpi_place(mesh, corner[1]),
                     kpi_place(mesh, corner[2])) /
           2;
}

/* The angle that faces an edge in its triangle. */
static double facing_angle(const kpi_mesh *mesh, size_t edge)
{
    const uint32_t *corner = mesh->triangles[edge / 3];
    const kpi_xy a = kpi_place(mesh, corner[edge % 3]), b = kpi_place(mesh, corner[(edge + 1) % 3]);
    const kpi_xy tip = kpi_place(mesh, corner[(edge + 2) % 3]);
    return atan2(kpi_cross(tip, a, b), kpi_dot(tip, a, b));
}

static void triangles_tile_the_polygon(void **state)
{
    (void)state;
    for (key_kind kind = 0; kind < KEY_KINDS; kind++) {
        test_mesh made;
        make_mesh(kind, &made);
        const kpi_triangulation *t = &made.triangulation;
        assert_int_equal(t->mesh.triangle_count, 2 * t->key_count + t->ring_count - 2);
        double area = 0;
        for (size_t triangle = 0; triangle < t->mesh.triangle_count; triangle++) {
            assert_true(area_of(&t->mesh, triangle) > 0);
            area += area_of(&t->mesh, triangle);
        }
        assert_close(area, kpi_ring_area(&made.polygon), 1e-13);
        free_mesh(&made);
    }
}

static void only_the_polygons_edges_have_no_twin(void **state)
{
    (void)state;
    for (key_kind kind = 0; kind < KEY_KINDS; kind++) {
        test_mesh made;
        make_mesh(kind, &made);
        const kpi_triangulation *t = &made.triangulation;
        size_t outer = 0;
        for (size_t edge = 0; edge < 3 * t->mesh.triangle_count; edge++) {
            const size_t from = t->mesh.triangles[edge / 3][edge % 3], twin = t->twins[edge];
            const size_t to = t->mesh.triangles[edge / 3][(edge + 1) % 3];
            if (twin == KPI_NO_EDGE) {
                assert_int_equal((from - t->key_count + 1) % t->ring_count, to - t->key_count);
                outer++;
            } else {
                assert_int_equal(t->twins[twin], edge);
                assert_int_equal(t->mesh.triangles[twin / 3][twin % 3], to);
            }
        }
        assert_int_equal(outer, t->ring_count);
        free_mesh(&made);
    }
}

/* A neighbour's tip is outside a triangle's circle if the angles facing their edge add up to no
 * more than half a turn. Where that holds at all inner edges, no circle holds a visible vertex. */
static void circles_are_empty(void **state)
{
    (void)state;
    for (key_kind kind = 0; kind < KEY_KINDS; kind++) {
        test_mesh made;
        make_mesh(kind, &made);
        const kpi_triangulation *t = &made.triangulation;
        for (size_t edge = 0; edge < 3 * t->mesh.triangle_count; edge++)
            if (t->twins[edge] != KPI_NO_EDGE)
                assert_true(facing_angle(&t->mesh, edge) + facing_angle(&t->mesh, t->twins[edge]) <=
                            M_PI + 1e-7);
        free_mesh(&made);
    }
}

static void a_point_outside_the_polygon_is_refused(void **state)
{
    (void)state;
    test_mesh made;
    make_mesh(SCATTERED, &made);
    const kpi_xy in_the_bay = {0.5, 0.9};
    assert_int_equal(kpi_triangulation_insert(&made.triangulation, in_the_bay, NULL),
                     KPI_ERR_ARGUMENT);
    free_mesh(&made);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triangles_tile_the_polygon),
        cmocka_unit_test(only_the_polygons_edges_have_no_twin),
        cmocka_unit_test(circles_are_empty),
        cmocka_unit_test(a_point_outside_the_polygon_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
