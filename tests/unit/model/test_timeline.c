/* The spline through time. */
#include "model/time_spline.h"
#include "unit.h"

static double blend(const double *times, const double *values, size_t count, double time,
                    kpi_blend_kind kind)
{
    kpi_blend weights;
    double sum = 0;
    kpi_blend_at(times, count, time, kind, &weights);
    assert_true(weights.first + weights.count <= count);
    for (size_t k = 0; k < weights.count; k++)
        sum += weights.weights[k] * values[weights.first + k];
    return sum;
}

static void few_steps_lower_the_degree(void **state)
{
    (void)state;
    const double times[] = {1, 3, 8}, squares[] = {1, 9, 64};
    assert_close(blend(times, squares, 1, 1, KPI_BLEND_VALUE), 1, 0);
    assert_close(blend(times, squares, 1, 1, KPI_BLEND_RATE), 0, 0);
    assert_close(blend(times, squares, 2, 2, KPI_BLEND_VALUE), 5, 1e-15);
    assert_close(blend(times, squares, 3, 5, KPI_BLEND_VALUE), 25, 1e-13);
    assert_close(blend(times, squares, 3, 2, KPI_BLEND_RATE), 4, 1e-13);
}

static void the_curve_is_exact_at_steps_and_smooth_across_them(void **state)
{
    (void)state;
    uint64_t seed = 2;
    double times[150], values[150];
    for (size_t k = 0; k < 150; k++) {
        times[k] = (k ? times[k - 1] : 0) + 1 + 2 * random_unit(&seed);
        values[k] = random_unit(&seed);
    }
    for (size_t k = 1; k < 149; k++) {
        const double h = 1e-5, t = times[k];
        const double rate = blend(times, values, 150, t, KPI_BLEND_RATE);
        const double before = blend(times, values, 150, t - h, KPI_BLEND_RATE);
        const double after = blend(times, values, 150, t + h, KPI_BLEND_RATE);
        assert_close(blend(times, values, 150, t, KPI_BLEND_VALUE), values[k], 0);
        assert_close((blend(times, values, 150, t + h, KPI_BLEND_VALUE) - values[k]) / h, rate,
                     1e-4);
        assert_close((after - rate) / h, (rate - before) / h, 1e-3);
    }
}

static void an_outage_is_bridged_by_a_line(void **state)
{
    (void)state;
    const double times[] = {0, 1, 2, 3, 1003, 1004, 1005}, values[] = {0, 5, 0, 10, 20, 0, 5};
    assert_close(blend(times, values, 7, 253, KPI_BLEND_VALUE), 12.5, 1e-13);
    assert_close(blend(times, values, 7, 2.5, KPI_BLEND_VALUE),
                 blend(times, values, 4, 2.5, KPI_BLEND_VALUE), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(few_steps_lower_the_degree),
        cmocka_unit_test(the_curve_is_exact_at_steps_and_smooth_across_them),
        cmocka_unit_test(an_outage_is_bridged_by_a_line)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
