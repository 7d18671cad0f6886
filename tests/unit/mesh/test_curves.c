/* The mesh method's knots and curves. */
#include "fit/mesh/curves.h"
#include "layouts.h"

#include <stdlib.h>
#include <string.h>

enum {
    KEYS = 12,
    SPANS = 10,
    ROOM = 1000
};

/* One curve, with keys at both ends, on a knot, astride a knot, and in a tight group. */
static const double PARAMETERS[KEYS] = {0,      0.03,   0.2,     0.2999, 0.3001, 0.55,
                                        0.7312, 0.7313, 0.73131, 0.74,   0.99,   1};

typedef struct {
    kpi_knots knots;
    kpi_curves curves;
} fixture;

static int set_up(void **state)
{
    static fixture f;
    kpi_curve_key keys[KEYS];
    double lines[ROOM];
    for (size_t i = 0; i < KEYS; i++)
        keys[i] = (kpi_curve_key){0, PARAMETERS[i], i};
    *state = &f;
    if (kpi_knots_separate(SPANS, 4, keys, KEYS, &f.knots, NULL) != KPI_OK)
        return 1;
    const size_t count = kpi_grid_lines(&f.knots, PARAMETERS, KEYS, lines);
    return kpi_curves_make(&f.knots, lines, count, keys, KEYS, 2, &f.curves, NULL) != KPI_OK;
}

static int tear_down(void **state)
{
    fixture *f = *state;
    free(f->knots.knots);
    kpi_curves_free(&f->curves);
    return 0;
}

static double value_at(const kpi_curves *curves, const double *control, size_t line)
{
    double value = 0;
    kpi_curves_add_value(curves, line, 1, control, 1, &value);
    return value;
}

static void a_span_holds_at_most_one_key_and_at_least_two_lines(void **state)
{
    const fixture *f = *state;
    const double *knot = f->knots.knots + 3;
    for (size_t i = 1; i < KEYS; i++)
        assert_true(kpi_span(&f->knots, PARAMETERS[i - 1]) < kpi_span(&f->knots, PARAMETERS[i]));
    for (size_t span = 0; span + 3 < f->knots.count; span++) {
        size_t lines = 0;
        for (size_t line = 0; line < f->curves.line_count; line++)
            lines += f->curves.lines[line] >= knot[span] && f->curves.lines[line] <= knot[span + 1];
        assert_true(lines >= 2);
    }
}

static void spans_are_halves_and_change_gradually(void **state)
{
    const fixture *f = *state;
    const double *knot = f->knots.knots + 3;
    for (size_t span = 1; span + 3 < f->knots.count; span++) {
        const double halvings = -log2((knot[span + 1] - knot[span]) * SPANS);
        assert_close(halvings, round(halvings), 1e-8);
        assert_close(halvings, -log2((knot[span] - knot[span - 1]) * SPANS), 1 + 1e-8);
    }
}

static void keys_of_different_curves_need_no_knots(void **state)
{
    (void)state;
    const kpi_curve_key keys[] = {{0, 0.5, 0}, {1, 0.5001, 1}};
    kpi_knots knots;
    assert_int_equal(kpi_knots_separate(SPANS, 4, keys, 2, &knots, NULL), KPI_OK);
    assert_int_equal(knots.count, SPANS + 3);
    free(knots.knots);
}

static void keys_that_no_knots_separate_are_refused(void **state)
{
    (void)state;
    const kpi_curve_key keys[] = {{0, 0.5, 0}, {0, 0.5 + 1e-15, 1}};
    kpi_knots knots;
    kpi_error error;
    assert_int_equal(kpi_knots_separate(SPANS, 4, keys, 2, &knots, &error), KPI_ERR_LIMIT);
    assert_non_null(strstr(error.message, "method patch"));
    free(knots.knots);
}

static void the_basis_is_a_partition_of_unity(void **state)
{
    const kpi_curves *curves = &((fixture *)*state)->curves;
    for (size_t line = 0; line < curves->line_count; line++) {
        const double *weights = curves->basis[line].weights;
        assert_true(weights[0] >= 0 && weights[1] >= 0 && weights[2] >= 0 && weights[3] >= 0);
        assert_close(weights[0] + weights[1] + weights[2] + weights[3], 1, 1e-15);
    }
}

/* Curve 0 has the keys, curve 1 has none. */
static void a_cubic_is_reproduced(void **state)
{
    const kpi_curves *curves = &((fixture *)*state)->curves;
    double samples[ROOM], targets[KEYS], control[ROOM], work[ROOM];
    for (size_t line = 0; line < curves->line_count; line++) {
        const double t = curves->lines[line];
        samples[line] = 1 + t * (2 + t * (-7 + 5 * t));
    }
    for (size_t curve = 0; curve < 2; curve++) {
        for (size_t key = 0; key < KEYS; key++)
            targets[key] = samples[curves->key_lines[key]];
        kpi_curves_fit(curves, curve, 1, samples, 1, targets, control, work);
        for (size_t line = 0; line < curves->line_count; line++)
            assert_close(value_at(curves, control, line), samples[line], 1e-13);
    }
}

/* At the optimum, the residuals are orthogonal to any curve that is zero at the keys. */
static void keys_are_met_and_the_rest_is_least_squares(void **state)
{
    const kpi_curves *curves = &((fixture *)*state)->curves;
    double samples[ROOM], noise[ROOM], keys[KEYS], targets[KEYS], zeros[KEYS] = {0};
    double control[ROOM], change[ROOM], work[ROOM], product = 0;
    uint64_t seed = 1;
    for (size_t line = 0; line < curves->line_count; line++) {
        samples[line] = random_unit(&seed);
        noise[line] = random_unit(&seed);
    }
    for (size_t key = 0; key < KEYS; key++)
        keys[key] = targets[key] = random_unit(&seed);
    kpi_curves_fit(curves, 0, 1, samples, 1, targets, control, work);
    kpi_curves_fit(curves, 0, 1, noise, 1, zeros, change, work);
    for (size_t key = 0; key < KEYS; key++)
        assert_close(value_at(curves, control, curves->key_lines[key]), keys[key], 1e-14);
    for (size_t line = 0; line < curves->line_count; line++)
        product +=
            (value_at(curves, control, line) - samples[line]) * value_at(curves, change, line);
    assert_close(product, 0, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_span_holds_at_most_one_key_and_at_least_two_lines),
        cmocka_unit_test(spans_are_halves_and_change_gradually),
        cmocka_unit_test(keys_of_different_curves_need_no_knots),
        cmocka_unit_test(keys_that_no_knots_separate_are_refused),
        cmocka_unit_test(the_basis_is_a_partition_of_unity),
        cmocka_unit_test(a_cubic_is_reproduced),
        cmocka_unit_test(keys_are_met_and_the_rest_is_least_squares),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
