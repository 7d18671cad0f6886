/* The vector loops of the links agree with libm, and with each other to the bit. */
#include "model/kinds.h"
#include "unit.h"

#define COUNT 4099

static double first[COUNT], second[COUNT], fast[COUNT], portable[COUNT];

static void the_exponential_is_libms(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT; i++)
        first[i] = (random_unit(&seed) - 0.5) * (i % 2 ? 4 : 1000);
    kpi_fastest_kernels()->exponential(fast, first, COUNT);
    kpi_portable_kernels()->exponential(portable, first, COUNT);
    assert_memory_equal(fast, portable, sizeof fast);
    for (size_t i = 0; i < COUNT; i++)
        assert_close(fast[i] / exp(first[i]), 1, 1e-15);
}

static void the_bearing_is_libms_and_below_a_full_turn(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (size_t i = 0; i < COUNT; i++) { /* every whole degree first, with the axes among them */
        const double angle = (i <= 360 ? (double)i : 360 * random_unit(&seed)) * M_PI / 180;
        const double length = pow(10, -6 * random_unit(&seed));
        first[i] = length * sin(angle);
        second[i] = length * cos(angle);
    }
    kpi_fastest_kernels()->bearing(fast, first, second, COUNT);
    kpi_portable_kernels()->bearing(portable, first, second, COUNT);
    assert_memory_equal(fast, portable, sizeof fast);
    for (size_t i = 0; i < COUNT; i++) {
        assert_true(fast[i] >= 0 && fast[i] < 360);
        assert_close(remainder(fast[i] - atan2(first[i], second[i]) * 180 / M_PI, 360), 0, 2e-13);
    }
    assert_close(fast[360], 0, 0);
}

static void each_link_undoes_its_inverse_and_passes_nan_on(void **state)
{
    (void)state;
    const kpi_rain_ramp ramp = {0.25, 0.5, 0.7};
    for (kpi_kind kind = KPI_KIND_RAIN; kind <= KPI_KIND_DIRECTION; kind++) {
        for (int k = kind == KPI_KIND_LOG; k < 1000; k++) {
            double fields[] = {0.3599 * k, 0};
            kpi_traits_of_kind(kind)->to_fields(&(kpi_field_run){1, {fields, fields + 1}});
            assert_close(kpi_link_value(kind, &ramp, fields), 0.3599 * k, 1e-12);
        }
        assert_true(isnan(kpi_link_value(kind, &ramp, (double[]){NAN, 1})));
        assert_true(kind == KPI_KIND_LOG || isnan(kpi_link_value(kind, &ramp, (double[]){1, NAN})));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_exponential_is_libms),
        cmocka_unit_test(the_bearing_is_libms_and_below_a_full_turn),
        cmocka_unit_test(each_link_undoes_its_inverse_and_passes_nan_on)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
