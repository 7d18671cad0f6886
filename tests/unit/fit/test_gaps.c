/* Filled gaps, against synthetic series whose best estimates are known. */
#include "fit/gaps/autocorrelation.h"
#include "fit/gaps/gaps.h"
#include "fit/gaps/sweep.h"
#include "fit/numerics/dense.h"
#include "fit/scene.h"

static const kpi_variogram plain = {KPI_EXPONENTIAL, 30, 0.1, .ratio = 1};

typedef struct {
    double error, claimed; /* root mean squares over the gaps */
} outcome;

/* Cuts out a share of the readings in runs, and fills them. */
static outcome cut_and_fill(scene *world, double share, size_t run, bool with_times)
{
    const size_t cells = world->stations * world->steps;
    double *cut = test_calloc(2 * cells + world->stations, sizeof *cut), *filled = cut + cells;
    double *variances = filled + cells, squares = 0, claimed = 0, gaps = 0;
    uint64_t seed = 1;
    bool absent = false;
    for (size_t cell = 0; cell < cells; cell++) {
        absent = cell % run ? absent : random_unit(&seed) < share;
        const bool stays = cell / world->steps == 0; /* every step needs a reading */
        cut[cell] = absent && !stays ? NAN : world->values[cell];
    }
    const kpi_process process = kpi_process_of(scene_network(world), &plain);
    const kpi_series series = {world->steps, with_times ? world->times : NULL, cut};
    const kpi_joint_model model = {.passing = &process, .has_lasting = true};
    assert_int_equal(kpi_fill_gaps(&model, &series, filled, variances, NULL), KPI_OK);
    for (size_t cell = 0; cell < cells; cell++) {
        assert_true(isnan(cut[cell]) ? isfinite(filled[cell]) : filled[cell] == cut[cell]);
        squares += pow(filled[cell] - world->values[cell], 2);
        claimed += isnan(cut[cell]) ? variances[cell / world->steps] : 0;
        gaps += isnan(cut[cell]) != 0;
    }
    test_free(cut);
    return (outcome){sqrt(squares / gaps), sqrt(claimed / gaps)};
}

/* Valleys and summits alternate at random, so distance says nothing of who follows whom. Knowing
 * the two signals, one would miss by the noise of 0.2. */
static void a_station_learns_which_neighbours_it_follows(void **state)
{
    (void)state;
    scene *world = scene_new(30, 400, 1);
    for (size_t step = 0; step < 400; step++) {
        const double signals[2] = {random_normal(&world->seed), random_normal(&world->seed)};
        for (size_t i = 0; i < 30; i++)
            world->values[i * 400 + step] = signals[i % 2] + 0.2 * random_normal(&world->seed);
    }
    const outcome learnt = cut_and_fill(world, 0.1, 6, true);
    assert_close(learnt.error, 0.2, 0.06);
    assert_close(learnt.claimed / learnt.error, 1, 0.15);
    assert_true(cut_and_fill(world, 0.1, 6, false).error > 0.7);
    scene_free(world);
}

/* With the true variogram and independent steps, kriging is the best estimate there is. */
static void learning_costs_little_where_kriging_is_right(void **state)
{
    (void)state;
    const double shares[] = {0.05, 0.5, 0.75};
    const size_t runs[] = {1, 6, 50};
    for (size_t trial = 0; trial < 18; trial++) {
        scene *world = scene_new(trial % 2 ? 8 : 40, 300, trial);
        scene_simulate(world, &plain);
        const outcome learnt = cut_and_fill(world, shares[trial / 3 % 3], runs[trial % 3], true);
        const outcome kriged = cut_and_fill(world, shares[trial / 3 % 3], runs[trial % 3], false);
        assert_true(learnt.error < 1.03 * kriged.error);
        assert_close(learnt.claimed / learnt.error, 1, 0.12);
        scene_free(world);
    }
}

/* No two stations ever report at once, so only time links their offsets. */
static void stations_read_in_turn_share_one_level(void **state)
{
    (void)state;
    scene *world = scene_new(12, 240, 2);
    for (size_t step = 0; step < 240; step++) {
        const size_t reader = (size_t)(12 * random_unit(&world->seed));
        world->times[step] = HOUR * ((double)step + 0.8 * random_unit(&world->seed));
        for (size_t i = 0; i < 12; i++)
            world->values[i * 240 + step] =
                i == reader ? 5.0 * (double)i + sin(world->times[step] / HOUR / 12) : NAN;
    }
    const kpi_process process = kpi_process_of(scene_network(world), &plain);
    const kpi_joint_model model = {.passing = &process, .has_lasting = true};
    const kpi_series series = {240, world->times, world->values};
    static double filled[12 * 240];
    assert_int_equal(kpi_fill_gaps(&model, &series, filled, NULL, NULL), KPI_OK);
    for (size_t i = 0; i < 12; i++) {
        for (size_t step = 0; step < 240; step++)
            assert_close(filled[i * 240 + step],
                         5.0 * (double)i + sin(world->times[step] / HOUR / 12), 0.08);
    }
    scene_free(world);
}

/* After thousands of comings and goings, the sweep still gives what a fresh solve gives. */
static void a_sweep_equals_a_fresh_solve(void **state)
{
    (void)state;
    enum {
        COUNT = 40
    };
    static double covariances[COUNT * COUNT], room[COUNT * COUNT], lower[COUNT * COUNT];
    scene *world = scene_new(COUNT, 1, 4);
    const kpi_process process = kpi_process_of(scene_network(world), &plain);
    kpi_subnetwork all;
    kpi_sweep sweep;
    kpi_subnetwork_start(&all, process.network, 0);
    kpi_member_covariances(&all, process.network, &process.covariance, covariances);
    for (size_t i = 0; i < COUNT; i++)
        covariances[i * (COUNT + 1)] += 1e-3;
    kpi_sweep_start(&sweep, covariances, COUNT, room);
    for (size_t step = 0; step < 300; step++) {
        double values[COUNT], result[COUNT], dual[COUNT];
        size_t members[COUNT], count = 0;
        for (size_t i = 0; i < COUNT; i++) {
            const bool is_silent = i > 0 && random_unit(&world->seed) < (double)step / 300;
            values[i] = is_silent ? NAN : random_normal(&world->seed);
            dual[count] = values[i];
            members[count] = i;
            count += !is_silent;
        }
        for (size_t k = 0; k < count * count; k++)
            lower[k] = covariances[members[k / count] * COUNT + members[k % count]];
        assert_true(kpi_cholesky(kpi_by_columns(lower, count, count)));
        kpi_whiten(lower, count, dual, 1);
        kpi_solve_triangle(kpi_by_rows(lower, count, count), KPI_UPPER,
                           kpi_by_columns(dual, count, 1));
        kpi_sweep_to(&sweep, values);
        kpi_sweep_apply(&sweep, values, result);
        for (size_t i = 0, rank = 0; i < COUNT; i++) {
            double kriged = 0;
            for (size_t k = 0; k < count; k++)
                kriged += covariances[i * COUNT + members[k]] * dual[k];
            assert_close(result[i], isnan(values[i]) ? kriged : -dual[rank++], 1e-8);
        }
    }
    scene_free(world);
}

/* For an autoregression, the best estimate between two readings has a closed form. */
static void kriging_in_time_matches_an_autoregression(void **state)
{
    (void)state;
    const size_t spacings[] = {1, 40, 400}; /* mean steps from one reading to the next */
    for (const size_t *spacing = spacings; spacing < spacings + 3; spacing++) {
        const size_t steps = 100 * *spacing;
        const double lasting = exp(-1 / (4.0 * (double)*spacing));
        scene *world = scene_new(40, steps, 3);
        double residual = 0;
        for (size_t cell = 0; cell < 40 * steps; cell++) {
            residual =
                lasting * residual + sqrt(1 - lasting * lasting) * random_normal(&world->seed);
            world->values[cell] = random_unit(&world->seed) * (double)*spacing < 1 ? residual : NAN;
        }
        kpi_autocorrelation acf;
        const kpi_series residuals = {steps, world->times, world->values};
        assert_int_equal(kpi_autocorrelation_fit(&acf, &residuals, 40, NULL), KPI_OK);
        double *probe = world->values, *estimates = probe + steps;
        for (size_t step = 0; step < steps; step++) {
            probe[step] = step == 0 ? 1 : step == 4 * *spacing ? 3 : NAN;
            estimates[step] = 0;
        }
        kpi_krige_in_time(&acf, probe, estimates);
        assert_close(estimates[2 * *spacing], 4 * exp(-0.5) / (1 + exp(-1)), 0.15);
        kpi_autocorrelation_free(&acf);
        scene_free(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_station_learns_which_neighbours_it_follows),
        cmocka_unit_test(learning_costs_little_where_kriging_is_right),
        cmocka_unit_test(stations_read_in_turn_share_one_level),
        cmocka_unit_test(a_sweep_equals_a_fresh_solve),
        cmocka_unit_test(kriging_in_time_matches_an_autoregression)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
