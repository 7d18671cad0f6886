/* Periods, the smooth surface, and queries from callers of other releases. */
#include "fit/scene.h"

#include <string.h>

#define DAY (24 * HOUR)

static void a_period_of_hours_has_all_steps_exactly_if_none_is_missing(void **state)
{
    (void)state;
    scene *world = scene_new(5, 40, 1);
    bool has[60] = {0};
    for (size_t step = 0, hour = 5; step < 40; hour += ++step % 13 ? 1 : 1 + step / 13) {
        world->times[step] = HOUR * ((double)hour + 0.9);
        has[hour] = true;
    }
    kpi_model *model = scene_fit(world);
    assert_close(kpi_model_step_length(model), HOUR, 1e-6);
    for (int from = 0; from < 60; from++) {
        bool whole = true;
        for (int until = from + 1; until <= 60; until++) {
            const kpi_query sum = {
                .aggregate = KPI_SUM, .time = from * HOUR, .until = until * HOUR};
            whole = whole && has[until - 1];
            assert_int_equal(kpi_model_has_all_steps(model, sum.time, sum.until), whole);
            assert_int_equal(!isnan(scene_query(world, sum, 50, 50)), whole);
        }
    }
    scene_free(world);
}

static void months_make_a_year_whatever_their_lengths(void **state)
{
    (void)state;
    static const int starts[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    for (size_t trial = 0; trial < 26; trial++) {
        const size_t missing = trial / 2, by_last_day = trial % 2;
        scene *world = scene_new(5, missing < 12 ? 11 : 12, 2);
        for (size_t step = 0; step < world->steps; step++)
            world->times[step] =
                DAY * (starts[step + (step >= missing) + by_last_day] - (int)by_last_day);
        kpi_model *model = scene_fit(world);
        assert_int_equal(kpi_model_has_all_steps(model, 0, 365 * DAY), missing == 12);
        for (size_t month = 0; month < 11; month++)
            assert_int_equal(
                kpi_model_has_all_steps(model, DAY * starts[month], DAY * starts[month + 2]),
                missing == 12 || (missing != month && missing != month + 1));
        scene_free(world);
    }
}

static void a_long_mean_is_that_of_the_steps_with_and_without_a_bound(void **state)
{
    (void)state;
    for (int bounded = 0; bounded < 2; bounded++) {
        scene *world = scene_new(20, 300, 3);
        for (size_t i = 0; bounded && i < 6000; i++)
            world->values[i] = fmax(world->values[i] - 15, 0);
        scene_fit(world);
        for (int k = 0; k < 10; k++) {
            const double x = k ? 100 * random_unit(&world->seed) : world->x[0], y = world->y[k];
            double mean = 0;
            for (size_t step = 0; step < 300; step++)
                mean += scene_sample(world, KPI_VALUE, x, y, world->times[step]) / 300;
            const kpi_query all = {.aggregate = KPI_MEAN, .time = -INFINITY, .until = INFINITY};
            assert_close(scene_query(world, all, x, y), mean, 1e-12);
        }
        scene_free(world);
    }
}

static void the_smooth_surface_is_nearer_the_truth_and_knows_its_error(void **state)
{
    (void)state;
    scene *world = scene_new(120, 6, 4);
    double squares = 0, variances = 0;
    for (size_t i = 0; i < 720; i++)
        world->values[i] += random_normal(&world->seed);
    scene_fit(world);
    for (size_t i = 0; i < 720; i++) {
        const double x = world->x[i / 6], y = world->y[i / 6];
        kpi_query query = {.time = world->times[i % 6], .smooth = true};
        squares += pow(scene_query(world, query, x, y) - scene_wave(x, y, i % 6), 2) / 720;
        query.quantity = KPI_STDDEV;
        variances += pow(scene_query(world, query, x, y), 2) / 720;
    }
    assert_true(sqrt(squares) < 0.55);
    assert_close(sqrt(variances / squares), 1.1, 0.3);
    scene_free(world);
}

static void a_query_may_be_shorter_or_longer_than_todays(void **state)
{
    (void)state;
    scene *world = scene_new(10, 2, 5);
    struct {
        kpi_query query;
        double later;
    } grown;
    double value;
    memset(&grown, 0, sizeof grown);
    scene_fit(world);
    const double exact = scene_sample(world, KPI_VALUE, world->x[0], world->y[0], 0);
    const size_t sizes[] = {0, offsetof(kpi_query, smooth), sizeof grown, sizeof grown};
    const kpi_status expected[] = {KPI_ERR_ARGUMENT, KPI_OK, KPI_OK, KPI_ERR_VERSION};
    for (int k = 0; k < 4; k++) {
        grown.query.size = sizes[k];
        grown.query.smooth = k == 1; /* beyond that size, and so unseen */
        grown.later = k == 3;
        assert_int_equal(kpi_model_query_point(world->model, &grown.query, world->x[0], world->y[0],
                                               &value, NULL),
                         expected[k]);
        assert_true(expected[k] != KPI_OK || value == exact);
    }
    scene_free(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_period_of_hours_has_all_steps_exactly_if_none_is_missing),
        cmocka_unit_test(months_make_a_year_whatever_their_lengths),
        cmocka_unit_test(a_long_mean_is_that_of_the_steps_with_and_without_a_bound),
        cmocka_unit_test(the_smooth_surface_is_nearer_the_truth_and_knows_its_error),
        cmocka_unit_test(a_query_may_be_shorter_or_longer_than_todays)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
