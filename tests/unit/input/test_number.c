/* Numbers in all their spellings. */
#include "input/parse/angle.h"
#include "input/parse/number.h"
#include "unit.h"

#include <stdio.h>
#include <stdlib.h>

static double parsed(const char *text, number_style style)
{
    double value = NAN;
    if (number_parse(text, style, &value) != NUMBER_OK)
        fail_msg("%s was refused", text);
    return value;
}

static void every_length_is_rounded_as_strtod_does(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 100000; i++) {
        char text[64];
        const double value = (random_unit(&seed) - 0.5) * pow(10, i % 19 - 6);
        snprintf(text, sizeof text, i % 5 ? "%.*f" : "%.*e", i % 21, value);
        assert_close(parsed(text, ANY_NUMBER_STYLE), strtod(text, NULL), 0);
    }
}

static void most_spellings_speak_for_themselves(void **state)
{
    (void)state;
    const number_style unknown = {MARK_UNKNOWN, MARK_UNKNOWN};
    const char *texts[] = {"-1234.5",  "-1234,5",  "-1,234.5",       "-1.234,5",  "-1 234,5",
                           "-1'234.5", "−1234.50", "-1\u00A0234,50", "-1,2345E+3"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_close(parsed(texts[i], unknown), -1234.5, 0);
    assert_close(parsed(",8", unknown), 0.8, 0);
    assert_close(parsed("0,125", unknown), 0.125, 0);
    assert_close(parsed("1.234.567", unknown), 1234567, 0);
}

static void three_decimals_need_a_style(void **state)
{
    (void)state;
    double value = 0;
    assert_int_equal(number_parse("1,234", (number_style){MARK_DECIMAL, MARK_UNKNOWN}, &value),
                     NUMBER_AMBIGUOUS);
    assert_close(parsed("1,234", (number_style){MARK_DECIMAL, MARK_THOUSANDS}), 1234, 0);
    assert_close(parsed("1,234", (number_style){MARK_THOUSANDS, MARK_DECIMAL}), 1.234, 0);
    assert_close(parsed("1.234", (number_style){MARK_THOUSANDS, MARK_DECIMAL}), 1234, 0);
}

static void a_number_must_be_all_of_the_text(void **state)
{
    (void)state;
    const char *texts[] = {"",     "-",   ".",     "1e",    "12a",  "1.2.3", "1,23,4",
                           "0x10", "inf", "1e999", "12 34", "<0.1", "5-",    "(5)"};
    double value = 0;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_int_equal(number_parse(texts[i], ANY_NUMBER_STYLE, &value), NUMBER_INVALID);
}

static void codes_are_nines_and_the_limits_of_types(void **state)
{
    (void)state;
    const double codes[] = {-99, -99.9, -999.9F, 9999.9, 999999, -32768, 9.96921e36, -9999.99};
    const double others[] = {0, 9.9, 98, 100, 999.5, 1000, 1e9, -1e9, 1e10, 9998.5};
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++)
        assert_true(number_is_code(codes[i]));
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        assert_false(number_is_code(others[i]));
}

static void angles_keep_their_sign_below_one_degree(void **state)
{
    (void)state;
    const char *texts[] = {"0°30'36\"W", "0°30'36W", "W 0 30.6",     "-0:30:36",
                           "0d30m36sW",  "0,51 W",   "0º 30′ 36″ W", "-0°30,6'"};
    double degrees = 0;
    angle_axis axis;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        assert_true(angle_parse(texts[i], &degrees, &axis));
        assert_close(degrees, -0.51, 1e-15);
    }
    const char *wrong[] = {"12°61'", "12.5°30'", "-12N", "12O", "12.5s", "N12S", "N"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        assert_false(angle_parse(wrong[i], &degrees, &axis));
}

static void packed_angles_are_unpacked(void **state)
{
    (void)state;
    double degrees = 0;
    assert_true(angle_unpack(-12230.6, PACKING_DDMM, &degrees));
    assert_close(degrees, -122.51, 1e-13);
    assert_true(angle_unpack(1223036, PACKING_DDMMSS, &degrees));
    assert_close(degrees, 122.51, 1e-13);
    assert_true(angle_unpack(122.3, PACKING_DD_MM, &degrees));
    assert_close(degrees, 122.5, 0);
    assert_false(angle_unpack(12275, PACKING_DDMM, &degrees));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_length_is_rounded_as_strtod_does),
        cmocka_unit_test(most_spellings_speak_for_themselves),
        cmocka_unit_test(three_decimals_need_a_style),
        cmocka_unit_test(a_number_must_be_all_of_the_text),
        cmocka_unit_test(codes_are_nines_and_the_limits_of_types),
        cmocka_unit_test(angles_keep_their_sign_below_one_degree),
        cmocka_unit_test(packed_angles_are_unpacked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
