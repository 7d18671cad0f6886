/* What lies inside a border. */
#include "model/outline.h"
#include "unit.h"

#define VERTICES 300

static bool contains_by_brute_force(const double *xy, double x, double y)
{
    double winding = 0;
    for (size_t i = 0; i < VERTICES; i++) {
        const double *a = xy + 2 * i, *b = xy + 2 * ((i + 1) % VERTICES);
        winding += atan2((a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x),
                         (a[0] - x) * (b[0] - x) + (a[1] - y) * (b[1] - y));
    }
    return fabs(winding) > M_PI;
}

static void a_ragged_star_agrees_with_the_winding_number(void **state)
{
    (void)state;
    uint64_t seed = 3;
    double xy[2 * VERTICES];
    for (size_t i = 0; i < VERTICES; i++) {
        const double radius = 0.2 + random_unit(&seed), angle = 2 * M_PI * (double)i / VERTICES;
        xy[2 * i] = radius * cos(angle);
        xy[2 * i + 1] = radius * sin(angle);
    }
    const uint32_t end = VERTICES;
    kpi_outline outline;
    assert_int_equal(kpi_outline_build(&outline, &(kpi_border){1, &end, xy}, NULL), KPI_OK);
    for (size_t i = 0; i < 3000; i++) {
        const double x = 3 * random_unit(&seed) - 1.5;
        const double y = i < VERTICES ? xy[2 * i + 1] : 3 * random_unit(&seed) - 1.5;
        assert_int_equal(kpi_outline_contains(&outline, x, y), contains_by_brute_force(xy, x, y));
    }
    for (size_t i = 0; i < VERTICES; i++)
        assert_true(kpi_outline_contains(&outline, xy[2 * i], xy[2 * i + 1]));
    kpi_outline_free(&outline);
}

static void edges_are_inside_and_holes_are_not(void **state)
{
    (void)state;
    const double xy[] = {0, 0, 9, 0, 9, 9, 0, 9, 3, 3, 6, 3, 6, 6, 3, 6};
    const uint32_t ends[] = {4, 8};
    kpi_outline outline;
    assert_int_equal(kpi_outline_build(&outline, &(kpi_border){2, ends, xy}, NULL), KPI_OK);
    for (int x = -1; x <= 10; x++) {
        for (int y = -1; y <= 10; y++)
            assert_int_equal(kpi_outline_contains(&outline, x, y),
                             x >= 0 && x <= 9 && y >= 0 && y <= 9 &&
                                 !(x > 3 && x < 6 && y > 3 && y < 6));
    }
    kpi_outline_free(&outline);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ragged_star_agrees_with_the_winding_number),
        cmocka_unit_test(edges_are_inside_and_holes_are_not)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
