/* The members' random field has the variance and the correlations that it claims. */
#include "model/random_field.h"
#include "unit.h"

#define DRAWS 20000
#define TOLERANCE 0.04 /* four standard errors of a variance from that many */

typedef struct {
    double x, y;
    size_t step;
    double onward;
} spot;

static double field_at(const kpi_error_model *errors, double period, uint32_t member, spot at)
{
    const kpi_header header = {.x_period = period};
    const kpi_columns columns = {.axis.count = 1, .x = &at.x};
    kpi_random_field field = {0};
    assert_int_equal(kpi_random_field_start(&field, errors, &header, &columns,
                                            (kpi_draw){member, at.step, at.onward}, NULL),
                     KPI_OK);
    const double value =
        kpi_random_field_row(&field, kpi_fastest_kernels(), at.y, (kpi_run){0, 1})[0];
    kpi_random_field_free(&field);
    return value;
}

static double covariance(const kpi_error_model *errors, double period, spot a, spot b)
{
    double sum = 0;
    for (uint32_t member = 1; member <= DRAWS; member++)
        sum += field_at(errors, period, member, a) * field_at(errors, period, member, b);
    return sum / DRAWS;
}

static const kpi_error_model mixed = {.seed = 7,
                                      .x_cell = 1,
                                      .y_cell = 1,
                                      .space_shares = {0.5, 0.3, 0.2},
                                      .time_shares = {0.3, 0.2, 0.2, 0, 0, 0.3}};

static void it_is_standard_normal_on_the_lattice_and_off_it(void **state)
{
    (void)state;
    const spot spots[] = {{0, 0, 0, 0}, {-4.5, 13.5, 9, 0}, {5e5, -0.25, 3, 0.5}};
    for (size_t i = 0; i < 3; i++) {
        double beyond = 0;
        for (uint32_t member = 1; member <= DRAWS; member++)
            beyond += field_at(&mixed, 0, member, spots[i]) > 1.959964;
        assert_close(beyond / DRAWS, 0.025, 0.005);
        assert_close(covariance(&mixed, 0, spots[i], spots[i]), 1, TOLERANCE);
    }
}

static void its_correlation_in_space_is_alike_in_all_directions(void **state)
{
    (void)state;
    for (int i = 0; i < 6; i++) {
        const double far = i < 3 ? 1.5 : 6, angle = i % 3 * M_PI / 4;
        double expected = 0;
        for (int scale = 0; scale < 3; scale++)
            expected +=
                mixed.space_shares[scale] * kpi_space_scale_correlation(far / pow(3, scale));
        const spot other = {2 + far * cos(angle), 0.3 + far * sin(angle), 0, 0};
        assert_close(covariance(&mixed, 0, (spot){2, 0.3, 0, 0}, other), expected, TOLERANCE);
    }
}

static void its_correlation_in_time_falls_to_the_lasting_share(void **state)
{
    (void)state;
    const spot first = {1, 1, 15, 0};
    assert_close(covariance(&mixed, 0, first, (spot){1, 1, 16, 0}),
                 0.3 + 0.2 * 3 / 4 + 0.2 * 15 / 16, TOLERANCE);
    assert_close(covariance(&mixed, 0, first, (spot){1, 1, 23, 0}), 0.3 + 0.2 / 2, TOLERANCE);
    assert_close(covariance(&mixed, 0, first, (spot){1, 1, 1500000, 0}), 0.3, TOLERANCE);
    assert_close(field_at(&mixed, 0, 1, (spot){1, 1, 14, 1 - 1e-9}), field_at(&mixed, 0, 1, first),
                 1e-6);
}

static void on_the_globe_it_has_no_seam_and_keeps_its_size(void **state)
{
    (void)state;
    assert_close(field_at(&mixed, 360, 1, (spot){-180, 20, 0, 0}),
                 field_at(&mixed, 360, 1, (spot){180, 20, 0, 0}), 1e-6);
    assert_close(covariance(&mixed, 360, (spot){0, 60, 0, 0}, (spot){4, 60, 0, 0}),
                 covariance(&mixed, 360, (spot){0, 0, 0, 0}, (spot){2, 0, 0, 0}), TOLERANCE);
    assert_close(covariance(&mixed, 360, (spot){9, 90, 0, 0}, (spot){9, 90, 0, 0}), 1, TOLERANCE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_standard_normal_on_the_lattice_and_off_it),
        cmocka_unit_test(its_correlation_in_space_is_alike_in_all_directions),
        cmocka_unit_test(its_correlation_in_time_falls_to_the_lasting_share),
        cmocka_unit_test(on_the_globe_it_has_no_seam_and_keeps_its_size)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
