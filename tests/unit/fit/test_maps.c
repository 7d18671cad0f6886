/* What a fitted model promises. */
#include "fit/scene.h"

#include <stdlib.h>
#include <string.h>

static double largest_error(scene *world)
{
    double largest = 0, value;
    for (size_t i = 0; i < world->stations * world->steps; i++) {
        const size_t station = i / world->steps;
        const kpi_point point = {world->x[station], world->y[station],
                                 world->times[i % world->steps], world->heights[station]};
        assert_int_equal(kpi_model_sample(world->model, KPI_VALUE, &point, &value, NULL), KPI_OK);
        assert_false(isnan(value));
        largest = fmax(largest, fabs(value - world->values[i]));
    }
    return largest;
}

static void every_reading_is_hit_whatever_the_layout(void **state)
{
    (void)state;
    for (uint64_t trial = 0; trial < 40; trial++) {
        scene *world = scene_new(trial == 39 ? 400 : 3 + trial * 2, 1 + trial % 7, trial);
        for (size_t i = 0; i < world->stations; i++) {
            if (trial % 4 == 1) /* clusters within clusters */
                world->x[i] = world->y[i] = 50 + 50 * pow(world->x[i] / 100, 6) + 1e-9 * (double)i;
            if (trial % 4 == 2) /* on the border */
                world->y[i] = 100;
            for (size_t step = 0; step < world->steps; step++) {
                const bool gap =
                    i > 0 && step != i % world->steps && random_unit(&world->seed) < 0.3;
                world->values[i * world->steps + step] += gap ? NAN : random_normal(&world->seed);
            }
        }
        world->readings.heights = trial % 3 ? NULL : world->heights;
        world->options.fill_gaps = trial % 5;
        scene_fit(world);
        assert_close(largest_error(world), 0, 3e-14);
        scene_free(world);
    }
}

static void a_smooth_field_is_recovered_between_stations_and_steps(void **state)
{
    (void)state;
    scene *world = scene_new(150, 12, 1);
    scene_fit(world);
    for (int i = 0; i < 200; i++) {
        const double x = 10 + 80 * random_unit(&world->seed),
                     y = 10 + 80 * random_unit(&world->seed);
        assert_close(scene_sample(world, KPI_VALUE, x, y, 5.5 * HOUR),
                     scene_wave(x + 0.15 * 30, y, 5), 0.02);
    }
    assert_string_equal(world->messages, "");
    scene_free(world);
}

static void constant_steps_give_constant_maps(void **state)
{
    (void)state;
    for (size_t varied = 0; varied < 2; varied++) {
        scene *world = scene_new(20, 3, 2);
        for (size_t i = 0; i < 60; i++) {
            if (i % 3 >= varied)
                world->values[i] = i == 4 ? NAN : 0.1;
        }
        scene_fit(world);
        assert_close(scene_sample(world, KPI_VALUE, 12.3, 45.6, HOUR), 0.1, 0);
        assert_close(scene_sample(world, KPI_GRADIENT_X, 12.3, 45.6, HOUR), 0, 0);
        assert_int_equal(strstr(world->messages, "no spatial signal") != NULL, !varied);
        scene_free(world);
    }
}

static void pure_noise_is_called_so(void **state)
{
    (void)state;
    scene *world = scene_new(40, 10, 3);
    for (size_t i = 0; i < 400; i++)
        world->values[i] = random_normal(&world->seed);
    scene_fit(world);
    assert_non_null(strstr(world->messages, "warning the data show no spatial signal"));
    scene_free(world);
}

static void twins_are_both_hit_and_leave_the_surroundings_alone(void **state)
{
    (void)state;
    scene *single = scene_new(60, 8, 4), *twins = scene_new(61, 8, 4);
    const double x = single->x[8], y = single->y[8];
    twins->x[60] = x + 0.01;
    twins->y[60] = y;
    for (size_t step = 0; step < 8; step++)
        twins->values[60 * 8 + step] = twins->values[8 * 8 + step] + 5;
    scene_fit(single);
    scene_fit(twins);
    assert_close(largest_error(twins), 0, 3e-14);
    for (int k = 0; k < 8; k++) {
        const double east = x + 3 * cos(k * M_PI / 4), north = y + 3 * sin(k * M_PI / 4);
        assert_close(scene_sample(twins, KPI_VALUE, east, north, HOUR),
                     scene_sample(single, KPI_VALUE, east, north, HOUR), 0.1);
    }
    scene_free(single);
    scene_free(twins);
}

static double gap_error(bool own_history)
{
    scene *world = scene_new(40, 240, 5);
    double truth[40], squares = 0, claimed = 0;
    for (size_t i = 0; i < 40; i++) { /* each station has its own bias and daily rhythm */
        const double bias = random_normal(&world->seed), rhythm = random_normal(&world->seed);
        double *row = world->values + i * 240;
        for (size_t step = 0; step < 240; step++)
            row[step] +=
                bias + rhythm * sin((double)step * M_PI / 12) + 0.2 * random_normal(&world->seed);
        truth[i] = row[30 + 4 * i];
        for (size_t step = 24 + 4 * i; step < 36 + 4 * i; step++)
            row[step] = NAN;
    }
    world->options.fill_gaps = own_history;
    scene_fit(world);
    assert_string_equal(kpi_model_metadata_item(world->model, "GAPS_FILLED"),
                        own_history ? "480" : "0");
    assert_string_equal(kpi_model_metadata_item(world->model, "READINGS"), "9120");
    for (size_t i = 0; i < 40; i++) {
        const double x = world->x[i], y = world->y[i], time = world->times[30 + 4 * i];
        squares += pow(scene_sample(world, KPI_VALUE, x, y, time) - truth[i], 2);
        claimed += pow(scene_sample(world, KPI_STDDEV, x, y, time), 2);
        assert_close(scene_sample(world, KPI_STDDEV, x, y, 0), 0, 0);
    }
    assert_close(log(claimed / squares) / 2, 0, log(2));
    scene_free(world);
    return sqrt(squares / 40);
}

static void gaps_are_filled_from_the_stations_own_history(void **state)
{
    (void)state;
    assert_true(gap_error(true) < 0.35 * gap_error(false));
}

static void elevation_gives_the_lapse_rate(void **state)
{
    (void)state;
    scene *world = scene_new(80, 2, 6);
    for (size_t i = 0; i < 160; i++)
        world->values[i] -= (i % 2 ? 0.004 : 0.0065) * world->heights[i / 2];
    world->readings.heights = world->heights;
    scene_fit(world);
    double value;
    for (size_t step = 0; step < 2; step++) {
        kpi_point hill = {50, 50, world->times[step], 1500};
        assert_int_equal(kpi_model_sample(world->model, KPI_VALUE, &hill, &value, NULL), KPI_OK);
        assert_close(value, scene_wave(50, 50, step) - (step ? 6 : 9.75), 0.05);
        hill.height = 3000; /* above all stations, the median of the two slopes carries on */
        assert_int_equal(kpi_model_sample(world->model, KPI_VALUE, &hill, &value, NULL), KPI_OK);
        assert_close(value, scene_wave(50, 50, step) - (step ? 8 : 13) - 5.25, 0.1);
    }
    assert_int_equal(
        kpi_model_sample(world->model, KPI_VALUE, &(kpi_point){5, 5, 0, NAN}, &value, NULL),
        KPI_ERR_ARGUMENT);
    scene_free(world);
}

static void rain_is_bounded_at_zero_unless_lifted(void **state)
{
    (void)state;
    scene *world = scene_new(30, 6, 7);
    for (size_t i = 0; i < 180; i++)
        world->values[i] = i == 8 ? 25 : 0;
    for (int lifted = 0; lifted < 2; lifted++) {
        world->options.lower_bound = lifted ? -INFINITY : NAN;
        scene_fit(world);
        assert_int_equal(strstr(world->messages, "bounded at zero") != NULL, !lifted);
        const double x = world->x[1], y = world->y[1];
        assert_int_equal(scene_sample(world, KPI_VALUE, x, y, 3.3 * HOUR) < 0, lifted);
        assert_int_equal(scene_sample(world, KPI_RATE, x, y, 3.3 * HOUR) != 0, lifted);
    }
    kpi_error error;
    world->options.upper_bound = 20;
    assert_int_equal(scene_try_fit(world, &error), KPI_ERR_DATA);
    assert_non_null(strstr(error.message, "second reads 25 at 1970-01-01T02:00:00Z, above"));
    scene_free(world);
}

static void validation_scores_real_fits_and_names_a_broken_sensor(void **state)
{
    (void)state;
    scene *world = scene_new(60, 40, 8);
    kpi_validation result;
    scene_simulate(world, &(kpi_variogram){KPI_EXPONENTIAL, 40, 0.05, .ratio = 1});
    assert_int_equal(kpi_validate(&world->readings, &world->options, 6, &result, NULL), KPI_OK);
    assert_int_equal(result.spline.count, 2400);
    assert_close(result.coverage90, 0.9, 0.03);
    assert_true(result.spline.rmse < result.inverse_distance.rmse);
    assert_true(result.inverse_distance.rmse < result.nearest.rmse);
    kpi_validation_free(&result);

    world->values[9 * 40 + 3] += 30;
    assert_int_equal(kpi_validate(&world->readings, &world->options, 3, &result, NULL), KPI_OK);
    assert_int_equal(result.worst[0].station, 9);
    assert_int_equal(result.worst[0].step, 3);
    assert_close(result.stations[9].bias, -0.75, 0.3);
    kpi_validation_free(&result);
    scene_free(world);
}

static bool stop_halfway(void *context, double done)
{
    (void)context;
    return done < 0.5;
}

static void bad_input_is_refused_with_its_own_status(void **state)
{
    (void)state;
    const kpi_status expected[] = {KPI_ERR_DATA,     KPI_ERR_DATA,  KPI_ERR_DATA,
                                   KPI_ERR_ARGUMENT, KPI_ERR_DATA,  KPI_ERR_ARGUMENT,
                                   KPI_ERR_ARGUMENT, KPI_ERR_LIMIT, KPI_ERR_CANCELLED};
    for (size_t fault = 0; fault < sizeof expected / sizeof *expected; fault++) {
        scene *world = scene_new(5, 2, 9);
        world->readings.station_count = fault == 0 ? 2 : fault == 7 ? KPI_MAX_STATIONS + 1 : 5;
        for (size_t i = 0; fault == 1 && i < 5; i++)
            world->x[i] += 200;
        if (fault == 2) {
            world->x[1] = world->x[0];
            world->y[1] = world->y[0];
        }
        world->times[1] = fault == 3 ? 0 : HOUR;
        world->values[0] = fault == 4 ? INFINITY : 1;
        world->readings.crs = fault == 5 ? "EPSG:4978" : world->readings.crs;
        world->options.grid.rows = fault == 6 ? 0 : 9;
        world->options.progress = fault == 8 ? stop_halfway : NULL;
        assert_int_equal(scene_try_fit(world, NULL), expected[fault]);
        scene_free(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_reading_is_hit_whatever_the_layout),
        cmocka_unit_test(a_smooth_field_is_recovered_between_stations_and_steps),
        cmocka_unit_test(constant_steps_give_constant_maps),
        cmocka_unit_test(pure_noise_is_called_so),
        cmocka_unit_test(twins_are_both_hit_and_leave_the_surroundings_alone),
        cmocka_unit_test(gaps_are_filled_from_the_stations_own_history),
        cmocka_unit_test(elevation_gives_the_lapse_rate),
        cmocka_unit_test(rain_is_bounded_at_zero_unless_lifted),
        cmocka_unit_test(validation_scores_real_fits_and_names_a_broken_sensor),
        cmocka_unit_test(bad_input_is_refused_with_its_own_status)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
