/* Distances, neighbours and the base net's least squares. */
#include "fit/patch/knot_axis.h"
#include "fit/scene.h"

#include <geodesic.h>

static double chord(const char *crs, double x1, double y1, double x2, double y2)
{
    kpi_earth earth;
    kpi_place a, b;
    assert_int_equal(kpi_earth_open(&earth, crs, NULL), KPI_OK);
    assert_true(kpi_earth_place(&earth, x1, y1, &a));
    assert_true(kpi_earth_place(&earth, x2, y2, &b));
    kpi_earth_close(&earth);
    return sqrt(kpi_distance2(&a, &b));
}

static void short_chords_are_geodesic_distances(void **state)
{
    (void)state;
    struct geod_geodesic wgs84;
    geod_init(&wgs84, 6378.137, 1 / 298.257223563);
    const double pairs[][4] = {
        {10, 60, 10.1, 60}, {179.95, -17, -179.95, -17.1}, {0, 89.95, 180, 89.95}};
    for (int i = 0; i < 3; i++) {
        const double *p = pairs[i];
        double km;
        geod_inverse(&wgs84, p[1], p[0], p[3], p[2], &km, NULL, NULL);
        assert_close(chord("EPSG:4326", p[0], p[1], p[2], p[3]), km, 1e-5);
    }
    assert_close(chord("EPSG:32631", 5e5, 5e6, 5e5, 5.01e6), 10 / 0.9996, 1e-4);
    assert_close(chord("EPSG:3857", 0, 8399738, 1e4, 8399738), 5.0126, 1e-3);      /* at 60 N */
    assert_close(chord("EPSG:4807", 0, 0, 0.1, 0), 6378.2492 * M_PI / 2000, 1e-4); /* in grads */
}

static void the_tree_finds_what_a_full_search_finds(void **state)
{
    (void)state;
    scene *world = scene_new(700, 1, 1);
    for (size_t i = 0; i < 700; i += 2)
        world->x[i] = floor(world->x[i] / 10); /* many ties */
    const kpi_network *network = scene_network(world);
    for (int trial = 0; trial < 100; trial++) {
        const kpi_place place = {
            {300 * random_unit(&world->seed) - 100, random_unit(&world->seed)}};
        kpi_neighbour found[9];
        assert_int_equal(kpi_tree_nearest(&network->tree, &place, NULL, 9, found), 9);
        for (size_t rank = 0; rank < 9; rank++) {
            size_t nearer = 0;
            for (size_t i = 0; i < 700; i++)
                nearer += kpi_distance2(&place, &network->places[i]) < found[rank].distance2;
            assert_int_equal(nearer, rank);
        }
    }
    int seen[700] = {0};
    const size_t groups = kpi_network_group_count(network);
    for (size_t group = 0; group < groups; group++) {
        size_t size;
        const uint32_t *members = kpi_tree_group(&network->tree, groups, group, &size);
        assert_between(size, KPI_GROUP_SIZE / 2.0, KPI_GROUP_SIZE + 1);
        for (size_t i = 0; i < size; i++)
            seen[members[i]]++;
    }
    for (size_t i = 0; i < 700; i++)
        assert_int_equal(seen[i], 1);
    scene_free(world);
}

static void a_row_of_places_is_as_if_each_were_projected(void **state)
{
    (void)state;
    kpi_earth earth;
    assert_int_equal(kpi_earth_open(&earth, "+proj=ortho +datum=WGS84 +type=crs", NULL), KPI_OK);
    for (int decade = 0; decade < 6; decade++) { /* the widest row leaves the earth */
        const double spacing = pow(10, decade);
        double x[200], y[200];
        kpi_place places[200], exact;
        for (int i = 0; i < 200; i++) {
            x[i] = spacing * (i - 100 + 0.3 * sin(i));
            y[i] = 3e6;
        }
        kpi_earth_places(&earth, x, y, 200, (kpi_place){{0, 0, 0}}, places);
        for (int i = 0; i < 200; i++) {
            if (kpi_earth_place(&earth, x[i], y[i], &exact))
                assert_close(sqrt(kpi_distance2(&exact, &places[i])), 0, 2e-3 * spacing / 1000);
            assert_close(sqrt(kpi_distance2(&(kpi_place){{0, 0, 0}}, &places[i])), 6370, 15);
        }
    }
    kpi_earth_close(&earth);
}

static double curve_at(const kpi_knots *axis, const double *points, double t, bool slope)
{
    const size_t span = kpi_span(axis, t);
    double weights[4], sum = 0;
    (slope ? kpi_basis_slope : kpi_basis)(axis, span, t, weights);
    for (size_t k = 0; k < 4; k++)
        sum += weights[k] * points[span + k];
    return sum;
}

static void knots_crowd_at_a_cluster_and_reproduce_a_cubic(void **state)
{
    (void)state;
    const kpi_density_kernel cluster = {7, 0.5};
    kpi_knot_axis axis;
    double values[64], points[64];
    assert_int_equal(kpi_knot_axis_make(&axis, 0, 10, 20, false, &cluster, 1, NULL), KPI_OK);
    assert_between(kpi_span(&axis.knots, 7.5) - kpi_span(&axis.knots, 6.5), 10, 12);
    for (size_t k = 0; k < axis.node_count; k++)
        values[k] = pow(axis.nodes[k] - 4, 3);
    kpi_knot_axis_fit(&axis, 1, values, points);
    for (int i = 0; i <= 100; i++)
        assert_close(curve_at(&axis.knots, points, i / 10.0, false), pow(i / 10.0 - 4, 3), 1e-10);
    kpi_knot_axis_free(&axis);
}

static void a_periodic_axis_has_no_seam(void **state)
{
    (void)state;
    const kpi_density_kernel cluster = {-150, 20};
    kpi_knot_axis axis;
    double values[128], points[128];
    assert_int_equal(kpi_knot_axis_make(&axis, -180, 180, 30, true, &cluster, 1, NULL), KPI_OK);
    for (size_t k = 0; k < axis.node_count; k++)
        values[k] = sin(axis.nodes[k] * M_PI / 180 + 1);
    kpi_knot_axis_fit(&axis, 1, values, points);
    for (int slope = 0; slope < 2; slope++)
        assert_close(curve_at(&axis.knots, points, -180, slope),
                     curve_at(&axis.knots, points, 180, slope), 1e-13);
    for (int x = -180; x <= 180; x += 5)
        assert_close(curve_at(&axis.knots, points, x, false), sin(x * M_PI / 180 + 1), 1e-4);
    kpi_knot_axis_free(&axis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_chords_are_geodesic_distances),
        cmocka_unit_test(the_tree_finds_what_a_full_search_finds),
        cmocka_unit_test(a_row_of_places_is_as_if_each_were_projected),
        cmocka_unit_test(knots_crowd_at_a_cluster_and_reproduce_a_cubic),
        cmocka_unit_test(a_periodic_axis_has_no_seam)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
