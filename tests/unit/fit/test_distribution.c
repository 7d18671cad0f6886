/* The table of quantiles, learnt from residuals whose distribution is known. */
#include "fit/distribution/quantile_table.h"
#include "fit/scene.h"

#include <stdlib.h>

#define STATIONS 200
#define STEPS 256
#define COUNT (STATIONS * STEPS)

typedef double (*reading_maker)(double estimate, uint64_t *seed);

static kpi_distribution learn(kpi_residual_form form, reading_maker make, size_t count,
                              kpi_error_model *errors)
{
    uint64_t seed = 5;
    kpi_miss *misses = calloc(count + 1, sizeof *misses);
    for (size_t i = 0; i < count; i++) {
        const double estimate = 10 * random_unit(&seed);
        misses[i] = (kpi_miss){i / STEPS, i % STEPS, make(estimate, &seed), estimate, 2};
    }
    assert_int_equal(kpi_learn_distribution(misses, count, form, errors, NULL), KPI_OK);
    free(misses);
    errors->x_cell = errors->y_cell = errors->space_shares[0] = 1;
    assert_true(kpi_error_model_is_valid(errors));
    return (kpi_distribution){errors, form, -INFINITY, INFINITY, kpi_fastest_kernels()};
}

static double quantile(const kpi_distribution *law, double estimate, double stddev, double share)
{
    kpi_find_quantiles(law, (kpi_estimates){1, &estimate, &stddev}, NULL, kpi_normal_score(share));
    return stddev;
}

static double below(const kpi_distribution *law, double estimate, double stddev, double limit,
                    bool or_at)
{
    kpi_find_shares_below(law, (kpi_estimates){1, &estimate, &stddev}, limit, or_at);
    return stddev;
}

static double mean(const kpi_distribution *law, double estimate, double stddev)
{
    kpi_find_means(law, (kpi_estimates){1, &estimate, &stddev});
    return stddev;
}

static void the_normal_score_inverts_the_distribution_function(void **state)
{
    (void)state;
    assert_close(kpi_normal_score(0.95), 1.6448536269514722, 1e-12);
    assert_close(kpi_normal_score(0.5), 0, 0);
    for (int score = -30; score < 5; score++)
        assert_close(kpi_normal_score(kpi_normal_share(score)), score, 1e-9);
}

static void without_readings_it_is_normal_under_the_link(void **state)
{
    (void)state;
    kpi_error_model errors;
    kpi_distribution law = learn(KPI_RESIDUAL_OF_LOGS, NULL, 0, &errors);
    assert_close(quantile(&law, 10, 5, 0.95), 10 * exp(0.5 * 1.6448536269514722), 1e-9);
    assert_close(mean(&law, 10, 10), 10 * exp(0.5), 0.02);
    assert_close(below(&law, 10, 5, 10 * exp(0.5), false), 0.8413447460685429, 1e-12);
    assert_close(below(&law, 10, 5, -1, true), 0, 0);

    law.form = KPI_RESIDUAL_OF_ANGLES;
    assert_close(quantile(&law, 350, 20, 0.8413447460685429), 10, 1e-9);
    assert_close(below(&law, 350, 10, 180, false), 1 - 0.8413447460685429, 1e-12);

    law.form = KPI_RESIDUAL_OF_VALUES;
    law.lower_bound = 0;
    assert_close(quantile(&law, 0, 1, 0.1), 0, 0);
    assert_close(mean(&law, 0, 1), 1 / sqrt(2 * M_PI), 0.003);
    assert_close(below(&law, 0, 1, 0, false), 0, 0);
    assert_close(below(&law, 0, 1, 0, true), 0.5, 1e-12);
}

/* Exponential errors, to the right of low estimates and to the left of high ones. */
static double skewed(double estimate, uint64_t *seed)
{
    return estimate + (estimate < 5 ? 2 : -2) * (-log(1 - random_unit(seed)) - 1);
}

static void it_learns_a_skew_that_changes_with_the_estimate(void **state)
{
    (void)state;
    kpi_error_model errors;
    const kpi_distribution law = learn(KPI_RESIDUAL_OF_VALUES, skewed, COUNT, &errors);
    for (int tenth = 1; tenth < 10; tenth++) {
        const double share = tenth / 10.0, expected = -log(1 - share) - 1;
        assert_close(quantile(&law, 2, 1, share), 2 + expected, 0.08);
        assert_close(quantile(&law, 8, 1, 1 - share), 8 - expected, 0.08);
        assert_close(below(&law, 2, 1, quantile(&law, 2, 1, share), false), share, 1e-9);
        assert_close(quantile(&law, 2.1, 0, share), 2.1, 0);
    }
    assert_close(errors.time_shares[0], 1, 0.04);
}

static double showery(double estimate, uint64_t *seed)
{
    const double root = fmax(sqrt(estimate) - 0.5 + random_normal(seed), 0);
    return root * root;
}

static void rain_keeps_its_dry_share(void **state)
{
    (void)state;
    kpi_error_model errors;
    const kpi_distribution law = learn(KPI_RESIDUAL_OF_ROOTS, showery, COUNT, &errors);
    for (int root = 1; root < 3; root++) {
        const double estimate = root * root, dry = kpi_normal_share(0.5 - root);
        assert_close(below(&law, estimate, 2, 0, true), dry, 0.025);
        assert_close(below(&law, estimate, 2, 0, false), 0, 0);
        assert_close(quantile(&law, estimate, 2, dry / 2), 0, 0);
        assert_close(sqrt(quantile(&law, estimate, 2, 0.8413)), root + 0.5, 0.06);
    }
    assert_close(quantile(&law, 0.3, 0, 0.99), 0.3, 0);
    assert_close(mean(&law, 0.3, 0), 0.3, 0);
}

/* A station's own offset, and an autoregression of order 1. */
static double persistent(double estimate, uint64_t *seed)
{
    static size_t calls;
    static double offset, passing;
    if (calls++ % STEPS == 0)
        offset = calls / STEPS % 2 ? 1 : -1;
    passing = 0.8 * passing + 0.6 * random_normal(seed);
    return estimate + offset + sqrt(3) * passing;
}

static void means_over_periods_vary_as_the_errors_do(void **state)
{
    (void)state;
    kpi_error_model errors;
    learn(KPI_RESIDUAL_OF_VALUES, persistent, COUNT, &errors);
    static const double lengths[KPI_TIME_SCALES] = {1, 4, 16, 64, 512, INFINITY};
    for (int steps = 2; steps <= 128; steps *= 4) {
        double expected = 0, modelled = 0;
        for (int lag = 1 - steps; lag < steps; lag++) {
            const double pairs = steps - abs(lag);
            expected += pairs * (0.25 + 0.75 * pow(0.8, abs(lag)));
            for (int k = 0; k < KPI_TIME_SCALES; k++)
                modelled += pairs * errors.time_shares[k] * fmax(1 - abs(lag) / lengths[k], 0);
        }
        assert_close(modelled / expected, 1, 0.1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_normal_score_inverts_the_distribution_function),
        cmocka_unit_test(without_readings_it_is_normal_under_the_link),
        cmocka_unit_test(it_learns_a_skew_that_changes_with_the_estimate),
        cmocka_unit_test(rain_keeps_its_dry_share),
        cmocka_unit_test(means_over_periods_vary_as_the_errors_do)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
