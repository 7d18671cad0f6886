/* The B-spline basis. */
#include "model/basis.h"
#include "model/model_geometry.h"
#include "unit.h"

#define COUNT 11

static kpi_knots random_knots(uint64_t *seed, double knots[COUNT + 4])
{
    knots[0] = random_unit(seed);
    for (int i = 1; i < COUNT + 4; i++)
        knots[i] = knots[i - 1] + (i <= 3 || i > COUNT ? 0 : 0.05 + random_unit(seed));
    return (kpi_knots){COUNT, knots};
}

static void basis_sums_to_one_and_reproduces_a_line(void **state)
{
    (void)state;
    for (uint64_t trial = 0; trial < 200; trial++) {
        uint64_t seed = trial;
        double knots[COUNT + 4], weights[4], slopes[4], sum = 0, line = 0, slope = 0;
        const kpi_knots axis = random_knots(&seed, knots);
        const double share = trial < 2 ? (double)trial : random_unit(&seed);
        const double t = knots[3] + share * (knots[COUNT] - knots[3]);
        const size_t span = kpi_span(&axis, t);
        kpi_basis(&axis, span, t, weights);
        kpi_basis_slope(&axis, span, t, slopes);
        for (size_t k = 0; k < 4; k++) {
            const double *own = knots + span + k, greville = (own[1] + own[2] + own[3]) / 3;
            assert_true(weights[k] >= -1e-14);
            sum += weights[k];
            line += weights[k] * greville;
            slope += slopes[k] * greville;
        }
        assert_close(sum, 1, 1e-14);
        assert_close(line, t, 1e-13);
        assert_close(slope, 1, 1e-12);
    }
}

static void powers_give_the_same_functions(void **state)
{
    (void)state;
    uint64_t seed = 1;
    double knots[COUNT + 4], powers[4][4], weights[4];
    const kpi_knots axis = random_knots(&seed, knots);
    for (size_t span = 0; span < COUNT - 3; span++) {
        const double s = random_unit(&seed);
        kpi_basis_powers(&axis, span, powers);
        kpi_basis(&axis, span, knots[span + 3] + s * (knots[span + 4] - knots[span + 3]), weights);
        for (int k = 0; k < 4; k++)
            assert_close(((powers[k][3] * s + powers[k][2]) * s + powers[k][1]) * s + powers[k][0],
                         weights[k], 1e-13);
    }
    assert_int_equal(kpi_span(&axis, -1e9), 0);
    assert_int_equal(kpi_span(&axis, 1e9), COUNT - 4);
}

static void a_patch_is_a_cubic_b_spline(void **state)
{
    (void)state;
    double knots[] = {-2.5, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 2.5}, weights[4], slopes[4];
    const kpi_knots axis = {7, knots};
    for (int i = -20; i <= 20; i++) {
        const double s = i / 20.0;
        const size_t span = kpi_span(&axis, s);
        kpi_basis(&axis, span, s, weights);
        kpi_basis_slope(&axis, span, s, slopes);
        assert_close(kpi_bump(s), 1.5 * weights[3 - span], 1e-15);
        assert_close(kpi_bump_slope(s), 1.5 * slopes[3 - span], 1e-14);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(basis_sums_to_one_and_reproduces_a_line),
                                       cmocka_unit_test(powers_give_the_same_functions),
                                       cmocka_unit_test(a_patch_is_a_cubic_b_spline)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
