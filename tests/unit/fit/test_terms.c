/* Covariates and trends: which are taken, in which shape, and what they do beyond the stations. */
#include "fit/scene.h"

#include <string.h>

static bool item_starts(scene *world, const char *key, const char *start)
{
    const char *text = kpi_model_metadata_item(world->model, key);
    return text && strncmp(text, start, strlen(start)) == 0;
}

static void a_useful_covariate_gets_its_curve_and_useless_ones_seldom_any_weight(void **state)
{
    (void)state;
    int taken = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        scene *world = scene_new(80, 3, seed);
        double useless[80];
        for (size_t i = 0; i < 240; i++) {
            useless[i / 3] = random_normal(&world->seed);
            world->values[i] +=
                3 * log1p(world->heights[i / 3] / 40) + 0.1 * random_normal(&world->seed);
        }
        scene_add_covariate(world, "useless", useless);
        scene_add_covariate(world, "shore", world->heights);
        scene_fit(world);
        assert_true(item_starts(world, "COVARIATE_shore_SHAPE", "log"));
        assert_true(scene_item(world, "COVARIATE_shore_GAIN") > 0.6);
        taken += kpi_model_covariate(world->model, 0)->is_used;
        const kpi_query query = {.covariates = (double[]){0, 500}};
        assert_close(scene_query(world, query, 50, 50), scene_wave(50, 50, 0) + 3 * log(13.5), 0.4);
        scene_free(world);
    }
    assert_true(taken <= 2);
}

static void a_copy_of_a_covariate_adds_nothing(void **state)
{
    (void)state;
    scene *world = scene_new(40, 2, 1);
    for (size_t i = 0; i < 80; i++)
        world->values[i] += 0.01 * world->heights[i / 2] + 0.2 * random_normal(&world->seed);
    scene_add_covariate(world, "one", world->heights);
    scene_add_covariate(world, "two", world->heights);
    scene_fit(world);
    assert_close(scene_item(world, "COVARIATE_one_SLOPE"), 0.01, 3e-4);
    assert_false(kpi_model_covariate(world->model, 1)->is_used);
    scene_free(world);
}

static void a_step_without_the_covariate_is_fitted_without_it(void **state)
{
    (void)state;
    scene *world = scene_new(30, 5, 2);
    double radar[150];
    for (size_t i = 0; i < 150; i++) {
        radar[i] = i % 5 == 2 ? NAN : random_normal(&world->seed);
        world->values[i] += i % 5 == 2 ? 0 : 2 * radar[i];
    }
    scene_add_covariate(world, "radar", radar)->varies = true;
    scene_fit(world);
    for (size_t step = 1; step < 4; step++) {
        const kpi_query query = {.time = world->times[step], .covariates = (double[]){1}};
        assert_close(scene_query(world, query, 50, 50),
                     scene_wave(50, 50, step) + (step == 2 ? 0 : 2), 0.3);
    }
    scene_free(world);
}

static void a_slope_varies_over_a_large_network_only_if_it_does(void **state)
{
    (void)state;
    for (int varies = 0; varies < 2; varies++) {
        scene *world = scene_new(700, 1, 3);
        for (size_t i = 0; i < 700; i++)
            world->values[i] += (-0.006 + varies * 6e-5 * (world->x[i] - 50)) * world->heights[i] +
                                0.3 * random_normal(&world->seed);
        world->readings.heights = world->heights;
        scene_fit(world);
        assert_int_equal(item_starts(world, "COVARIATE_elevation_SLOPE_VARIES", "YES"), varies);
        const kpi_query low = {.covariates = (double[]){500}},
                        high = {.covariates = (double[]){1500}};
        assert_close(scene_query(world, high, 75, 50) - scene_query(world, low, 75, 50),
                     -6 + varies * 1.5, 0.4);
        for (size_t i = 0; i < 700; i += 9)
            assert_close(scene_query(world, (kpi_query){.covariates = world->heights + i},
                                     world->x[i], world->y[i]),
                         world->values[i], 1e-13);
        scene_free(world);
    }
}

static void an_inversion_ends_at_the_highest_station_and_widens_the_error_above(void **state)
{
    (void)state;
    scene *world = scene_new(40, 9, 4);
    for (size_t i = 0; i < 360; i++)
        world->values[i] += (i % 9 ? -0.006 : 0.01) * world->heights[i / 9];
    world->readings.heights = world->heights;
    scene_fit(world);
    kpi_query at[3];
    const double heights[] = {1500, 3000, 4000};
    for (int k = 0; k < 3; k++)
        at[k] = (kpi_query){.covariates = heights + k};
    assert_close(scene_query(world, at[0], 50, 50), scene_wave(50, 50, 0) + 15, 0.2);
    assert_close(scene_query(world, at[2], 50, 50) - scene_query(world, at[1], 50, 50), -6, 0.1);
    at[0].quantity = at[2].quantity = KPI_STDDEV;
    assert_true(scene_query(world, at[0], 50, 50) < 1 && scene_query(world, at[2], 50, 50) > 8);
    scene_free(world);
}

static void a_trend_is_chosen_only_where_it_is_plain(void **state)
{
    (void)state;
    for (int planar = 0; planar < 2; planar++) {
        scene *world = scene_new(15, 1, 5);
        for (size_t i = 0; i < 15; i++) {
            world->x[i] = 35 + 0.3 * world->x[i];
            world->y[i] = 35 + 0.3 * world->y[i];
            world->values[i] =
                50 - 0.1 * world->x[i] + (planar ? 0.005 : 0.5) * random_normal(&world->seed);
        }
        world->request.trend = KPI_TREND_AUTO;
        scene_fit(world);
        assert_true(item_starts(world, "TREND", planar ? "linear" : "none"));
        assert_int_equal(fabs(scene_sample(world, KPI_VALUE, 100, 0, 0) - 40) < 0.1, planar);
        scene_free(world);
    }
}

static void a_narrow_ridge_casts_no_stripes_and_positive_readings_no_negative_map(void **state)
{
    (void)state;
    for (int floor = 0; floor < 2; floor++) {
        scene *world = scene_new(150, 1, 6);
        for (size_t i = 0; i < 150; i++)
            world->values[i] = 0.5 + 1000 * exp(-pow((world->y[i] - world->y[0]) / 1.5, 2));
        world->options.variogram = "exponential:range=15:nugget=0.01:ratio=8:azimuth=90";
        world->options.lower_bound = floor ? NAN : -INFINITY;
        scene_fit(world);
        for (int i = 0; i < 4000; i++)
            assert_true(scene_sample(world, KPI_VALUE, i % 100, i / 40.0, 0) >= (floor ? 0 : -10));
        scene_free(world);
    }
}

static void wrong_covariates_are_refused(void **state)
{
    (void)state;
    for (int fault = 0; fault < 5; fault++) {
        scene *world = scene_new(10, 1, 7);
        kpi_covariate *covariate =
            scene_add_covariate(world, fault == 0 ? "a b" : "a", world->heights);
        scene_add_covariate(world, fault == 1 ? "a" : "b", fault == 2 ? NULL : world->x);
        covariate->size = fault == 3 ? 0 : covariate->size;
        world->heights[1] = fault == 4 ? NAN : 0;
        assert_int_equal(scene_try_fit(world, NULL), fault == 4 ? KPI_ERR_DATA : KPI_ERR_ARGUMENT);
        scene_free(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_useful_covariate_gets_its_curve_and_useless_ones_seldom_any_weight),
        cmocka_unit_test(a_copy_of_a_covariate_adds_nothing),
        cmocka_unit_test(a_step_without_the_covariate_is_fitted_without_it),
        cmocka_unit_test(a_slope_varies_over_a_large_network_only_if_it_does),
        cmocka_unit_test(an_inversion_ends_at_the_highest_station_and_widens_the_error_above),
        cmocka_unit_test(a_trend_is_chosen_only_where_it_is_plain),
        cmocka_unit_test(a_narrow_ridge_casts_no_stripes_and_positive_readings_no_negative_map),
        cmocka_unit_test(wrong_covariates_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
