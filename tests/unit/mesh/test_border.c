/* The mesh method's simplified border. */
#include "fit/mesh/features.h"
#include "fit/mesh/wrap.h"
#include "layouts.h"
#include "model/outline.h"

#include <stdlib.h>

/* Negative outside the ring. */
static double depth_in(const kpi_ring *ring, kpi_xy p)
{
    double nearest = INFINITY, winding = 0;
    for (size_t i = 0; i < ring->count; i++) {
        const kpi_xy a = ring->points[i], b = kpi_ring_at(ring, i + 1);
        const double share = fmin(fmax(kpi_dot(a, b, p) / kpi_dot(a, b, b), 0), 1);
        nearest = fmin(nearest, kpi_length(p, kpi_between(a, b, share)));
        winding += atan2(kpi_cross(p, a, b), kpi_dot(p, a, b));
    }
    return winding > M_PI ? nearest : -nearest;
}

static void check_cover(border_kind kind, double margin)
{
    test_border storage;
    const kpi_border border = make_border(kind, &storage);
    const kpi_frame frame = kpi_border_frame(&border, 0.8);
    GEOSContextHandle_t geos = GEOS_init_r();
    kpi_ring outline = {0};
    kpi_features features;
    assert_int_equal(kpi_wrap_border(geos, &border, &frame, margin, &outline, NULL), KPI_OK);
    assert_int_equal(kpi_features_find(geos, &outline, 40, margin / 2, &features, NULL), KPI_OK);
    assert_true(kpi_ring_is_simple(geos, &features.polygon));
    assert_between(features.polygon.count, 30, 80);
    for (size_t i = 0; i < kpi_border_vertices(&border); i++) {
        const kpi_xy p = kpi_to_plane(&frame, border.xy[2 * i], border.xy[2 * i + 1]);
        assert_true(depth_in(&outline, p) >= 0.9 * margin);
        assert_true(depth_in(&features.polygon, p) >= 0.3 * margin);
    }
    kpi_features_free(&features);
    free(outline.points);
    GEOS_finish_r(geos);
}

static void the_polygon_is_simple_and_covers_any_border(void **state)
{
    (void)state;
    for (border_kind kind = 0; kind < BORDER_KINDS; kind++) {
        check_cover(kind, KPI_LEAST_MARGIN);
        check_cover(kind, 0.03);
    }
}

static void the_corners_of_a_shape_are_its_features(void **state)
{
    (void)state;
    kpi_xy points[] = {{0, 0}, {1, 0}, {1, 0.4}, {0.4, 0.4}, {0.4, 1}, {0, 1}};
    GEOSContextHandle_t geos = GEOS_init_r();
    kpi_features features;
    assert_int_equal(kpi_features_find(geos, &(kpi_ring){6, points}, 40, 0.01, &features, NULL),
                     KPI_OK);
    assert_int_equal(features.corners.count, 6);
    for (size_t i = 0; i < 6; i++)
        assert_close(kpi_length(features.corners.points[i], points[i]), 0, 0.004);
    assert_int_equal(features.polygon.count, 40);
    kpi_features_free(&features);
    GEOS_finish_r(geos);
}

static void a_circle_has_no_feature_and_still_gets_a_polygon(void **state)
{
    (void)state;
    kpi_xy points[360];
    for (int i = 0; i < 360; i++)
        points[i] = (kpi_xy){cos(i * M_PI / 180), sin(i * M_PI / 180)};
    GEOSContextHandle_t geos = GEOS_init_r();
    kpi_features features;
    assert_int_equal(kpi_features_find(geos, &(kpi_ring){360, points}, 24, 0.02, &features, NULL),
                     KPI_OK);
    assert_int_equal(features.corners.count, 0);
    assert_int_equal(features.polygon.count, 24);
    assert_close(kpi_ring_area(&features.polygon), 12 * sin(M_PI / 12), 1e-3);
    kpi_features_free(&features);
    GEOS_finish_r(geos);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_polygon_is_simple_and_covers_any_border),
        cmocka_unit_test(the_corners_of_a_shape_are_its_features),
        cmocka_unit_test(a_circle_has_no_feature_and_still_gets_a_polygon),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
