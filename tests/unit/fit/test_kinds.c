/* Rain, logs and directions, under both methods and with every sort of term. */
#include "fit/scene.h"
#include "model/model.h"

#include <string.h>

#define STATIONS 30
#define STEPS 6
#define SIDE 40

static double pattern(double x, double y, size_t step)
{
    return sin(x / 9 + (double)step) * cos(y / 7);
}

static bool read_pattern(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                         float *cells)
{
    const size_t shift = context ? 9 : 0;
    for (int32_t i = 0; i < count; i++)
        cells[i] = (float)pattern(4 * (column + i) + 2, 98 - 4 * row, step + shift);
    return true;
}

static double reading_of(kpi_kind kind, double field)
{
    const double value = kind == KPI_KIND_RAIN        ? fmax(field - 15, 0)
                         : kind == KPI_KIND_LOG       ? exp(field / 3)
                         : kind == KPI_KIND_DIRECTION ? fmod(8 * field + 600, 360)
                                                      : field;
    return round(100 * value) / 100;
}

/* Trials run through the kinds, then the methods, then without and with terms. */
static scene *scene_for(int trial)
{
    const kpi_kind kind = (kpi_kind)(KPI_KIND_PLAIN + trial % 4);
    const bool has_terms = trial / 8;
    scene *world = scene_new(STATIONS, STEPS, 3);
    for (size_t i = 0; i < (size_t)STATIONS * STEPS; i++) {
        const double x = world->x[i / STEPS], y = world->y[i / STEPS];
        const double terms = 3 * pattern(x, y, i % STEPS) + 2 * pattern(x, y, 9);
        const double field =
            world->values[i] + 0.1 * random_normal(&world->seed) + has_terms * terms;
        world->values[i] = i % 17 == 3 ? NAN : reading_of(kind, field);
    }
    world->request.kind = kind;
    world->options.method = (kpi_method)(trial / 4 % 2);
    for (int k = 0; has_terms && k < 2; k++) {
        kpi_covariate *covariate = scene_add_covariate(world, k ? "still" : "moving", NULL);
        covariate->varies = k == 0;
        covariate->raster = (kpi_raster){k ? world : NULL, {0, 100, 4, 4, 25, 25}, read_pattern};
        world->request.trend = KPI_TREND_LINEAR;
    }
    scene_fit(world);
    assert_true(!has_terms || kpi_model_covariate(world->model, 0)->is_used);
    return world;
}

static double apart(const scene *world, double a, double b)
{
    return world->request.kind == KPI_KIND_DIRECTION ? remainder(a - b, 360) : a - b;
}

static void every_reading_is_hit_and_given_back(void **state)
{
    (void)state;
    for (int trial = 0; trial < 16; trial++) {
        scene *world = scene_for(trial);
        for (size_t station = 0; station < STATIONS; station++) {
            double back[STEPS];
            assert_int_equal(kpi_model_readings(world->model, station, back, NULL), KPI_OK);
            for (size_t step = 0; step < STEPS; step++) {
                const double reading = world->values[station * STEPS + step];
                const double value = scene_sample(world, KPI_VALUE, world->x[station],
                                                  world->y[station], world->times[step]);
                assert_true(isfinite(value) &&
                            (isnan(reading) ? isnan(back[step]) : back[step] == reading));
                assert_true(isnan(reading) ||
                            fabs(apart(world, value, reading)) <= 2e-13 * fmax(reading, 1));
                assert_true(reading != 0 || value == 0);
            }
        }
        assert_close(scene_item(world, "MAX_ERROR"), 0, 1e-10);
        scene_free(world);
    }
}

static void derivatives_match_difference_quotients(void **state)
{
    (void)state;
    const double h = 1e-6;
    for (int trial = 0; trial < 16; trial++) {
        scene *world = scene_for(trial);
        for (int k = 0; k < 150; k++) {
            const double x = 1 + 98 * random_unit(&world->seed),
                         y = 1 + 98 * random_unit(&world->seed);
            const double t = (0.1 + 4.8 * random_unit(&world->seed)) * HOUR;
            const kpi_quantity quantity = (kpi_quantity)(KPI_RATE + k % 3);
            const double dx = h * (quantity == KPI_GRADIENT_X),
                         dy = h * (quantity == KPI_GRADIENT_Y);
            const double dt = h * HOUR * (quantity == KPI_RATE);
            const double after = scene_sample(world, KPI_VALUE, x + dx, y + dy, t + dt);
            const double before = scene_sample(world, KPI_VALUE, x - dx, y - dy, t - dt);
            assert_close(scene_sample(world, quantity, x, y, t),
                         apart(world, after, before) / (2 * h), 1e-6 * fmax(after, 10));
        }
        scene_free(world);
    }
}

static void render(scene *world, kpi_query query, double *pixels)
{
    const kpi_window window = {{0, 100, 2.5, 2.5, SIDE, SIDE}, 0, 0, SIDE, SIDE, SIDE, SIDE};
    const kpi_buffer buffer = {pixels, KPI_FLOAT64, SIDE * sizeof(double)};
    query.size = sizeof query;
    assert_int_equal(kpi_model_query_window(world->model, &query, &window, &buffer, NULL), KPI_OK);
}

static void windows_points_and_processors_agree_to_the_bit(void **state)
{
    (void)state;
    static double whole[SIDE * SIDE];
    for (int trial = 0; trial < 16; trial++) {
        scene *world = scene_for(trial);
        for (int k = 0; k < 6; k++) {
            const kpi_query query = {.quantity = (kpi_quantity)(k % 5),
                                     .aggregate = k == 5 ? KPI_MEAN : KPI_INSTANT,
                                     .time = 1.25 * HOUR,
                                     .until = INFINITY};
            world->model->kernels = kpi_fastest_kernels();
            render(world, query, whole);
            world->model->kernels = kpi_portable_kernels();
            for (int i = 0; i < SIDE * SIDE; i += 37) {
                const int row = i / SIDE, column = i % SIDE;
                assert_close(scene_query(world, query, 2.5 * column + 1.25, 98.75 - 2.5 * row),
                             whole[i], 0);
            }
        }
        scene_free(world);
    }
}

static double summary_by_hand(const scene *world, kpi_aggregate aggregate, const double *values)
{
    double sum = 0, least = INFINITY, most = -INFINITY, sines = 0, cosines = 0;
    for (size_t step = 1; step < 5; step++) {
        const double value = values[step * SIDE * SIDE];
        sum += value;
        least = fmin(least, value);
        most = fmax(most, value);
        sines += sin(value * M_PI / 180);
        cosines += cos(value * M_PI / 180);
    }
    if (world->request.kind == KPI_KIND_DIRECTION)
        return atan2(sines, cosines) * 180 / M_PI;
    return aggregate == KPI_MEAN  ? sum / 4
           : aggregate == KPI_SUM ? sum
           : aggregate == KPI_MIN ? least
                                  : most;
}

static void summaries_are_those_of_the_steps(void **state)
{
    (void)state;
    static double bands[STEPS * SIDE * SIDE], summary[SIDE * SIDE];
    for (int trial = 0; trial < 16; trial++) {
        scene *world = scene_for(trial);
        for (size_t step = 0; step < STEPS; step++)
            render(world, (kpi_query){.time = world->times[step]}, bands + step * SIDE * SIDE);
        for (kpi_aggregate aggregate = KPI_MEAN; aggregate <= KPI_MAX; aggregate++) {
            const kpi_query query = {sizeof query, .aggregate = aggregate, .time = HOUR,
                                     .until = 5 * HOUR};
            if (world->request.kind == KPI_KIND_DIRECTION && aggregate != KPI_MEAN) {
                assert_int_equal(kpi_model_check_query(world->model, &query, NULL),
                                 KPI_ERR_ARGUMENT);
                continue;
            }
            render(world, query, summary);
            for (size_t i = 0; i < (size_t)SIDE * SIDE; i++)
                assert_close(apart(world, summary[i], summary_by_hand(world, aggregate, bands + i)),
                             0, 1e-12 * fmax(summary[i], 100));
        }
        scene_free(world);
    }
}

static void rain_is_dry_between_dry_stations_and_not_carried_across_missing_steps(void **state)
{
    (void)state;
    scene *world = scene_new(60, STEPS, 4);
    for (size_t i = 0; i < (size_t)60 * STEPS; i++)
        world->values[i] = world->x[i / STEPS] < 40 ? round(10 * world->values[i]) / 10 : 0;
    for (size_t step = 3; step < STEPS; step++)
        world->times[step] += HOUR;
    world->request.kind = KPI_KIND_AUTO;
    assert_int_equal(kpi_model_kind(scene_fit(world)), KPI_KIND_RAIN);
    assert_non_null(strstr(world->messages, "[kind=plain]"));
    for (int y = 0; y <= 100; y += 5) {
        assert_close(scene_sample(world, KPI_VALUE, 70, y, 1.5 * HOUR), 0, 0);
        assert_true(scene_sample(world, KPI_VALUE, 15, y, 2 * HOUR) > 5);
        assert_true(isnan(scene_sample(world, KPI_VALUE, 15, y, 3 * HOUR)));
    }
    assert_true(scene_sample(world, KPI_STDDEV, 85, 50, 0) <
                scene_sample(world, KPI_STDDEV, 15, 50, 0));
    scene_free(world);
}

static void the_choice_warns_of_directions_and_logs_only(void **state)
{
    (void)state;
    const char *settings[] = {"[kind=", "[kind=plain]", "[kind=log]", "[kind=direction]"};
    for (kpi_kind kind = KPI_KIND_PLAIN; kind <= KPI_KIND_DIRECTION; kind++) {
        scene *world = scene_new(STATIONS, STEPS, 5);
        for (size_t i = 0; i < (size_t)STATIONS * STEPS; i++)
            world->values[i] =
                reading_of(kind, 15 + (kind == KPI_KIND_LOG ? 3 : 1) * (world->values[i] - 16));
        world->request.kind = KPI_KIND_AUTO;
        scene_fit(world);
        assert_int_equal(strstr(world->messages, settings[kind - 1]) != NULL,
                         kind != KPI_KIND_PLAIN);
        scene_free(world);
    }
}

static void readings_that_a_kind_cannot_have_are_named(void **state)
{
    (void)state;
    scene *world = scene_new(10, 2, 6);
    kpi_error error;
    for (kpi_kind kind = KPI_KIND_LOG; kind <= KPI_KIND_DIRECTION; kind++) {
        world->values[3] = kind == KPI_KIND_LOG ? 0 : 990;
        world->request.kind = kind;
        assert_int_equal(scene_try_fit(world, &error), KPI_ERR_DATA);
        assert_non_null(strstr(error.message, "station second reads"));
    }
    world->values[3] = -0.1;
    world->request.kind = KPI_KIND_RAIN;
    scene_fit(world);
    assert_non_null(strstr(world->messages, "warning 1 reading is below zero (station second"));
    assert_close(scene_sample(world, KPI_VALUE, world->x[1], world->y[1], HOUR), 0, 0);
    scene_free(world);
}

static void validation_goes_the_short_way_and_its_intervals_hold(void **state)
{
    (void)state;
    for (kpi_kind kind = KPI_KIND_LOG; kind <= KPI_KIND_DIRECTION; kind++) {
        scene *world = scene_new(60, 30, 7);
        kpi_validation result;
        scene_simulate(world, &(kpi_variogram){KPI_EXPONENTIAL, 40, 0.05, .ratio = 1});
        for (size_t i = 0; i < 1800; i++)
            world->values[i] = kind == KPI_KIND_LOG ? exp(2 * world->values[i])
                                                    : fmod(360 + 20 * world->values[i], 360);
        world->request.kind = kind;
        assert_int_equal(kpi_request_validate(&world->request, 6, &result, NULL), KPI_OK);
        assert_close(result.coverage90, 0.9, 0.04);
        assert_true(kind == KPI_KIND_LOG || (result.spline.rmse < 14 && result.nearest.rmse < 18));
        kpi_validation_free(&result);
        scene_free(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_reading_is_hit_and_given_back),
        cmocka_unit_test(derivatives_match_difference_quotients),
        cmocka_unit_test(windows_points_and_processors_agree_to_the_bit),
        cmocka_unit_test(summaries_are_those_of_the_steps),
        cmocka_unit_test(rain_is_dry_between_dry_stations_and_not_carried_across_missing_steps),
        cmocka_unit_test(the_choice_warns_of_directions_and_logs_only),
        cmocka_unit_test(readings_that_a_kind_cannot_have_are_named),
        cmocka_unit_test(validation_goes_the_short_way_and_its_intervals_hold)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
