/* Kriging and its covariances, against direct solutions and formulas. */
#include "fit/kriging/leave_one_out.h"
#include "fit/kriging/node_weights.h"
#include "fit/kriging/variogram_choice.h"
#include "fit/scene.h"
#include "fit/terms/slopes.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

static const kpi_variogram plain = {KPI_EXPONENTIAL, 30, 0.1, .ratio = 1};

/* The textbook's bordered system, with a second drift where the scene has heights. */
static double krige_by_the_book(const scene *world, double x, double y, double height,
                                double *variance)
{
    const size_t n = world->stations, size = n + (world->readings.heights ? 2 : 1);
    double *matrix = test_calloc(size * (size + 2), sizeof *matrix), estimate = 0;
    double *right = matrix + size * size, *solution = right + size;
    int *pivots = test_calloc(size, sizeof *pivots);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            matrix[i * size + j] =
                i == j
                    ? 1
                    : 0.9 * exp(-hypot(world->x[i] - world->x[j], world->y[i] - world->y[j]) / 30);
        for (size_t k = n; k < size; k++)
            matrix[i * size + k] = matrix[k * size + i] = k == n ? 1 : world->heights[i];
        right[i] = 0.9 * exp(-hypot(world->x[i] - x, world->y[i] - y) / 30);
    }
    for (size_t k = n; k < size; k++)
        right[k] = k == n ? 1 : height;
    memcpy(solution, right, size * sizeof *right);
    assert_int_equal(LAPACKE_dgesv(LAPACK_COL_MAJOR, (int)size, 1, matrix, (int)size, pivots,
                                   solution, (int)size),
                     0);
    *variance = 1;
    for (size_t i = 0; i < size; i++) {
        estimate += i < n ? solution[i] * world->values[i] : 0;
        *variance -= solution[i] * right[i];
    }
    test_free(matrix);
    test_free(pivots);
    return estimate;
}

static void krige(const kpi_process *process, kpi_node_grid grid, const double *values,
                  double *estimates, double *variances)
{
    kpi_kriging kriging;
    assert_int_equal(kpi_kriging_plan(&kriging, process, grid, NULL), KPI_OK);
    assert_int_equal(kpi_kriging_apply(&kriging, 1, values, estimates, NULL, NULL), KPI_OK);
    assert_int_equal(kpi_kriging_variances(&kriging, variances, NULL, NULL), KPI_OK);
    kpi_kriging_free(&kriging);
}

/* The same bordered system in its dual form, under `plain`, which serves any number of nodes. */
static void krige_exactly(const kpi_process *process, const double *values, const kpi_place *nodes,
                          size_t count, double *estimates)
{
    const kpi_place *places = process->network->places;
    const size_t n = process->network->count, size = n + 1;
    double *matrix = test_calloc(size * (size + 1), sizeof *matrix), *duals = matrix + size * size;
    int *pivots = test_calloc(size, sizeof *pivots);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            matrix[i * size + j] =
                i == j ? 1 : 0.9 * exp(-sqrt(kpi_distance2(&places[i], &places[j])) / 30);
        matrix[i * size + n] = matrix[n * size + i] = 1;
        duals[i] = values[i];
    }
    assert_int_equal(
        LAPACKE_dgesv(LAPACK_COL_MAJOR, (int)size, 1, matrix, (int)size, pivots, duals, (int)size),
        0);
    for (size_t k = 0; k < count; k++) {
        estimates[k] = duals[n];
        for (size_t i = 0; i < n; i++)
            estimates[k] += duals[i] * 0.9 * exp(-sqrt(kpi_distance2(&places[i], &nodes[k])) / 30);
    }
    test_free(matrix);
    test_free(pivots);
}

static void compare_with_the_book(size_t stations, bool two_shores, double tolerance)
{
    scene *world = scene_new(stations, 1, 4);
    scene_simulate(world, &plain);
    for (size_t i = 0; two_shores && i < stations; i++) {
        world->x[i] = world->x[i] / 20 + (i % 2 ? 95 : 0);
        world->values[i] = scene_wave(world->x[i], world->y[i], 0) / 5;
    }
    scene_network(world);
    const kpi_process process = kpi_process_of(&world->network, &plain);
    kpi_place nodes[10];
    double values[10], variances[10], variance;
    for (int i = 0; i < 10; i++)
        nodes[i] = (kpi_place){{5 + 10 * i, 20 + 60 * random_unit(&world->seed), 0}};
    for (int i = 0; i < 10; i++) {
        krige(&process, (kpi_node_grid){&nodes[i], 1, 1}, world->values, &values[i], &variances[i]);
        assert_close(values[i],
                     krige_by_the_book(world, nodes[i].at[0], nodes[i].at[1], 0, &variance),
                     tolerance);
        assert_close(variances[i], variance, tolerance / 3);
    }
    scene_free(world);
}

static void a_small_network_is_kriged_exactly(void **state)
{
    (void)state;
    compare_with_the_book(60, false, 1e-7);
}

static void neighbourhoods_stay_close_to_full_kriging(void **state)
{
    (void)state;
    compare_with_the_book(400, false, 0.08); /* a fifth of the standard error */
    compare_with_the_book(1000, true, 0.15);
}

/* Tracks, a crowd and two shores around a hole, under noise that single stations would spread. */
static void an_uneven_network_stays_close_to_exact_kriging(void **state)
{
    (void)state;
    enum {
        STATIONS = 900,
        SIDE = 90
    };
    scene *world = scene_new(STATIONS, 1, 8);
    for (size_t i = 0; i < 700; i++) {
        world->x[i] = i < 300 ? world->x[i] / 12 + 10 : i < 600 ? 85 + 5.0 * (i % 3) : world->x[i];
        world->y[i] = i < 300 ? world->y[i] / 12 + 40 : i < 600 ? world->y[i] : world->y[i] / 10;
    }
    for (size_t i = 700; i < STATIONS; i++)
        world->y[i] = 100 - world->y[i] / 10;
    scene_simulate(world, &plain);
    const kpi_process process = kpi_process_of(&world->network, &plain);
    static kpi_place nodes[SIDE * SIDE];
    static double values[SIDE * SIDE], variances[SIDE * SIDE], exact[SIDE * SIDE];
    for (int i = 0; i < SIDE * SIDE; i++)
        nodes[i] = (kpi_place){{i % SIDE * 100.0 / SIDE, floor((double)i / SIDE) * 100 / SIDE, 0}};
    krige(&process, (kpi_node_grid){nodes, SIDE, SIDE}, world->values, values, variances);
    krige_exactly(&process, world->values, nodes, SIDE * SIDE, exact);
    double squares = 0;
    for (int i = 1; i + 1 < SIDE * SIDE; i++) {
        const double off = values[i] - exact[i], stddev = sqrt(variances[i]);
        squares += off * off / variances[i];
        kpi_neighbour nearest;
        kpi_tree_nearest(&world->network.tree, &nodes[i], NULL, 1, &nearest);
        if (nearest.distance2 < 3 * 3)
            continue; /* the crowd and the tracks have detail between the nodes */
        assert_close(off, 0, 0.25 * stddev);
        if (i % SIDE > 0) /* a seam would be a jump in the difference */
            assert_close(off, values[i - 1] - exact[i - 1], 0.15 * stddev);
    }
    assert_close(sqrt(squares / (SIDE * SIDE)), 0, 0.08);
    scene_free(world);
}

static void covariances_match_their_formulas(void **state)
{
    (void)state;
    const kpi_compass compass = {{{1, 0, 0}}, {{0, 1, 0}}, false};
    for (kpi_family family = 0; family < KPI_FAMILY_COUNT; family++) {
        const kpi_covariance covariance =
            kpi_covariance_of(&(kpi_variogram){family, 2, 0.25, .ratio = 1}, &compass);
        double values[999];
        for (int i = 0; i < 999; i++)
            values[i] = pow(2 * (i * i / 4096.0), 2);
        kpi_covariances_at(&covariance, values, 999);
        for (int i = 0; i < 999; i++) {
            const double h = i * i / 4096.0;
            const double formulas[] = {exp(-h), h < 1 ? 1 - 1.5 * h + 0.5 * h * h * h : 0,
                                       (1 + h) * exp(-h), (1 + h + h * h / 3) * exp(-h)};
            assert_close(values[i], 0.75 * formulas[family], 1e-15);
        }
    }
}

static void neighbourhoods_leave_no_steps(void **state)
{
    (void)state;
    enum {
        NODES = 4000
    };
    scene *world = scene_new(400, 1, 5);
    scene_simulate(world, &plain);
    const kpi_process process = kpi_process_of(&world->network, &plain);
    static kpi_place nodes[NODES];
    static double values[NODES], variances[NODES];
    for (int i = 0; i < NODES; i++)
        nodes[i] = (kpi_place){{30 + i * 0.005, -10, 0}};
    krige(&process, (kpi_node_grid){nodes, NODES, 1}, world->values, values, variances);
    for (int i = 1; i < NODES; i++)
        assert_close(values[i], values[i - 1], 2e-3);
    scene_free(world);
}

static void the_slope_is_that_of_kriging_with_drift(void **state)
{
    (void)state;
    scene *world = scene_new(50, 1, 6);
    world->readings.heights = world->heights;
    scene_simulate(world, &plain);
    for (size_t i = 0; i < 50; i++)
        world->values[i] -= 0.0065 * world->heights[i];
    const kpi_process process = kpi_process_of(&world->network, &plain);
    static kpi_term_list terms;
    kpi_normal_equations equations;
    double variance;
    assert_int_equal(kpi_add_term(&terms, (kpi_term){.scale = 1}, &(kpi_column){world->heights, 1},
                                  NULL, &world->readings, NULL),
                     KPI_OK);
    assert_int_equal(kpi_find_slopes(&process, &(kpi_step_set){1, NULL, world->values}, &terms,
                                     &equations, NULL),
                     KPI_OK);
    const double slope = terms.terms[0].slopes[0].inner;
    kpi_normal_equations_free(&equations);
    kpi_term_list_clear(&terms);
    assert_close(slope,
                 krige_by_the_book(world, 5, 5, 1, &variance) -
                     krige_by_the_book(world, 5, 5, 0, &variance),
                 1e-10);
    scene_free(world);
}

static kpi_variogram recover(const kpi_variogram *truth, size_t stations, double gaps,
                             const char *text)
{
    scene *world = scene_new(stations, 40, 7);
    scene_simulate(world, truth);
    for (size_t i = 0; i < stations * 40; i++)
        world->values[i] = random_unit(&world->seed) < gaps ? NAN : world->values[i];
    const kpi_series series = {40, NULL, world->values};
    kpi_variogram_request request;
    kpi_variogram found;
    double evidence;
    assert_int_equal(kpi_variogram_parse(text, &request, NULL), KPI_OK);
    assert_int_equal(kpi_select_variogram(&world->network, &request, &series, world->values, NULL,
                                          &found, &evidence, NULL),
                     KPI_OK);
    assert_int_equal(evidence > 2, truth->nugget < 1);
    scene_free(world);
    return found;
}

static void likelihood_recovers_each_family(void **state)
{
    (void)state;
    const kpi_variogram truths[] = {{KPI_EXPONENTIAL, 20, 0.1, .ratio = 1},
                                    {KPI_SPHERICAL, 40, 0.05, .ratio = 1},
                                    {KPI_MATERN_3_2, 12, 0.01, .ratio = 1},
                                    {KPI_MATERN_5_2, 10, 0.001, .ratio = 1},
                                    {KPI_EXPONENTIAL, 45, 0.05, .ratio = 3, .azimuth = 60}};
    for (const kpi_variogram *truth = truths; truth < truths + 5; truth++) {
        const kpi_variogram found = recover(truth, 120, 0, NULL);
        assert_int_equal(found.family, truth->family);
        assert_close(found.range / truth->range, 1, 0.25);
        assert_close(log(found.nugget / truth->nugget), 0, 0.6);
        assert_close(found.ratio / truth->ratio, 1, 0.2);
        assert_close(found.azimuth, truth->azimuth, 8);
    }
}

static void blocks_and_many_gaps_recover_the_nugget(void **state)
{
    (void)state;
    const kpi_variogram truth = {KPI_EXPONENTIAL, 20, 0.3, .ratio = 1};
    assert_close(recover(&truth, 400, 0, "exponential").nugget, 0.3, 0.06);
    assert_close(recover(&truth, 200, 0.5, "exponential").nugget, 0.3, 0.1);
    assert_close(recover(&truth, 60, 0, "Spherical:range=77").range, 77, 0);
    assert_true(recover(&(kpi_variogram){KPI_EXPONENTIAL, 20, 1, .ratio = 1}, 60, 0, NULL).nugget >
                0.8);
}

/* Compact blocks span a third of the square, less than the long range. */
static void thinned_blocks_find_a_second_structure(void **state)
{
    (void)state;
    const kpi_variogram truth = {KPI_MATERN_3_2, 1, 0.01, 1, .long_range = 60, .long_share = 0.8};
    const kpi_variogram found = recover(&truth, 800, 0, "matern:smoothness=1.5:ratio=1");
    const kpi_compass compass = {{{1, 0, 0}}, {{0, 1, 0}}, false};
    const kpi_covariance drawn = kpi_covariance_of(&truth, &compass);
    const kpi_covariance fitted = kpi_covariance_of(&found, &compass);
    assert_close(kpi_semivariance(&drawn, 60), 0.99 * (1 - 0.8 / (1.5 * 1.5)), 1e-12);
    assert_close((found.nugget + kpi_semivariance(&fitted, 50)) /
                     (found.nugget + kpi_semivariance(&fitted, 5)),
                 (0.01 + kpi_semivariance(&drawn, 50)) / (0.01 + kpi_semivariance(&drawn, 5)), 0.3);
    assert_true(found.long_share > 0.5);
}

static void a_wrong_variogram_is_refused(void **state)
{
    (void)state;
    const char *wrong[] = {"",
                           "gaussian",
                           "matern:",
                           "matern:smoothness=1",
                           "spherical:smoothness=1.5",
                           "exponential:range",
                           "exponential:range=",
                           "exponential:range=0",
                           "exponential:range=1,5",
                           "exponential:nugget=2",
                           "exponential:nugget=nan",
                           "exponential:sill=1"};
    kpi_variogram_request request;
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        assert_int_equal(kpi_variogram_parse(wrong[i], &request, NULL), KPI_ERR_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_small_network_is_kriged_exactly),
        cmocka_unit_test(neighbourhoods_stay_close_to_full_kriging),
        cmocka_unit_test(an_uneven_network_stays_close_to_exact_kriging),
        cmocka_unit_test(covariances_match_their_formulas),
        cmocka_unit_test(neighbourhoods_leave_no_steps),
        cmocka_unit_test(the_slope_is_that_of_kriging_with_drift),
        cmocka_unit_test(likelihood_recovers_each_family),
        cmocka_unit_test(blocks_and_many_gaps_recover_the_nugget),
        cmocka_unit_test(thinned_blocks_find_a_second_structure),
        cmocka_unit_test(a_wrong_variogram_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
