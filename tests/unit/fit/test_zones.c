/* Means over random zones, beside the mean of the model's points inside them. */
#include "fit/scene.h"

#include <math.h>

#define STEPS 8
#define CORNERS 7
#define LATTICE 200 /* points a side, over a square that reaches beyond the scene */

static bool encloses(const double *xy, double x, double y)
{
    bool inside = false;
    for (size_t i = 0; i < CORNERS; i++) {
        const double *a = xy + 2 * i, *b = xy + 2 * ((i + 1) % CORNERS);
        inside ^= (a[1] > y) != (b[1] > y) && x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]);
    }
    return inside;
}

static kpi_zonal_mean mean_of_points(scene *world, const double *xy, double time)
{
    double inside = 0, valued = 0, sum = 0;
    for (int row = 0; row < LATTICE; row++) {
        for (int column = 0; column < LATTICE; column++) {
            const double x = -50 + (column + 0.5), y = -50 + (row + 0.5);
            if (!encloses(xy, x, y))
                continue;
            const double value = scene_sample(world, KPI_VALUE, x, y, time);
            inside++;
            valued += !isnan(value);
            sum += isnan(value) ? 0 : value;
        }
    }
    return (kpi_zonal_mean){sum / valued, valued / inside};
}

static void rings_that_cross_themselves_and_the_border_agree_with_points(void **state)
{
    (void)state;
    scene *world = scene_new(40, STEPS, 3);
    kpi_model *model = scene_fit(world);
    kpi_query queries[STEPS];
    const kpi_query *list[STEPS];
    for (size_t step = 0; step < STEPS; step++) {
        queries[step] = (kpi_query){.size = sizeof(kpi_query), .time = world->times[step]};
        list[step] = &queries[step];
    }
    for (size_t trial = 0; trial < 16; trial++) {
        const uint32_t end = CORNERS;
        double xy[2 * CORNERS];
        for (size_t i = 0; i < 2 * (size_t)CORNERS; i++)
            xy[i] = 50 + 95 * tanh(random_normal(&world->seed) / 2);
        const kpi_border zone = {1, &end, xy};
        kpi_zonal_query query = {sizeof query, 1, &zone, STEPS, list, NULL, NULL, NULL};
        kpi_zonal_mean series[STEPS], single;
        assert_int_equal(kpi_model_query_zones(model, &query, series, NULL), KPI_OK);
        const size_t step = trial % STEPS;
        query.query_count = 1;
        query.queries = list + step;
        assert_int_equal(kpi_model_query_zones(model, &query, &single, NULL), KPI_OK);
        const kpi_zonal_mean expected = mean_of_points(world, xy, world->times[step]);
        assert_true(fabs(single.value - series[step].value) < 1e-6);
        assert_true(fabs(single.value - expected.value) < 0.02);
        assert_true(fabs(series[step].coverage - expected.coverage) < 0.01);
    }
    scene_free(world);
}

static bool cancel(void *context, double done)
{
    (void)context;
    return done < 0;
}

static void bad_zones_and_a_cancel_are_errors(void **state)
{
    (void)state;
    scene *world = scene_new(10, 1, 3);
    kpi_model *model = scene_fit(world);
    const uint32_t end = 3;
    double xy[] = {10, 10, 90, 10, 50, 90};
    const kpi_border zone = {1, &end, xy};
    const kpi_query instant = {.size = sizeof instant, .time = world->times[0]}, *list = &instant;
    const kpi_zonal_query query = {sizeof query, 1, &zone, 1, &list, NULL, cancel, NULL};
    kpi_zonal_mean mean;
    assert_int_equal(kpi_model_query_zones(model, &query, &mean, NULL), KPI_ERR_CANCELLED);
    xy[3] = NAN;
    assert_int_equal(kpi_model_query_zones(model, &query, &mean, NULL), KPI_ERR_ARGUMENT);
    scene_free(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rings_that_cross_themselves_and_the_border_agree_with_points),
        cmocka_unit_test(bad_zones_and_a_cancel_are_errors)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
