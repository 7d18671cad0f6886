/* Packed rows come back close to what went in, and readings exactly. */
#include "format/packing.h"
#include "unit.h"

#define COUNT 200

static double largest_rounding(const double *points, size_t width, double *back)
{
    uint8_t bytes[COUNT * sizeof(double)];
    double largest = 0;
    kpi_pack_net_row(points, COUNT, width, bytes);
    for (size_t i = 0; i < COUNT; i++)
        back[i] = 0;
    kpi_add_net_row(bytes, COUNT, width, 1, back);
    for (size_t i = 0; i < COUNT; i++)
        largest = fmax(largest, fabs(back[i] - points[i]));
    return largest;
}

static void rounding_follows_a_rows_roughness_and_not_its_range(void **state)
{
    (void)state;
    double points[COUNT], back[COUNT];
    uint64_t seed = 1;
    for (int trial = 0; trial < 300; trial++) {
        const double size = pow(10, trial % 50 - 25), noise = size * pow(10, -(trial % 4));
        for (size_t i = 0; i < COUNT; i++)
            points[i] = size * (double)(i + 50) + noise * random_unit(&seed);
        assert_close(largest_rounding(points, 1, back), 0, noise / 123);
        assert_close(largest_rounding(points, 2, back), 0, noise / 32000 + size * 2e-7);
        assert_close(largest_rounding(points, 8, back), 0, 0);
    }
}

static void zeros_beside_a_spike_stay_zero(void **state)
{
    (void)state;
    double points[COUNT] = {0}, back[COUNT];
    assert_close(largest_rounding(points, 1, back), 0, 0);
    points[70] = 123.4;
    assert_close(largest_rounding(points, 1, back), 0, 1);
    for (size_t i = 0; i < COUNT; i++)
        assert_true(i == 70 || back[i] == 0);
}

static void readings_come_back_to_the_bit(void **state)
{
    (void)state;
    double values[COUNT], back;
    uint64_t seed = 2;
    for (int trial = 0; trial < 400; trial++) {
        const double divisor = pow(10, trial % 9), span = pow(10, trial / 9 % 12);
        const double offset = round((random_unit(&seed) - 0.5) * pow(10, trial % 13));
        for (size_t i = 0; i < COUNT; i++)
            values[i] = (offset + floor(random_unit(&seed) * span)) / divisor;
        const kpi_reading_code code =
            kpi_choose_reading_code(values, COUNT, offset / divisor, (offset + span) / divisor);
        assert_true(code.width == 2 || span > 1e4 || divisor > 1e6 || fabs(values[0]) > 1e8);
        for (size_t i = 0; i < COUNT; i++) {
            uint8_t bytes[sizeof(double)];
            kpi_pack_reading(&code, values[i], bytes);
            kpi_unpack_readings(&code, bytes, 1, &back);
            assert_close(back, values[i], 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounding_follows_a_rows_roughness_and_not_its_range),
        cmocka_unit_test(zeros_beside_a_spike_stay_zero),
        cmocka_unit_test(readings_come_back_to_the_bit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
