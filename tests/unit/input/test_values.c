/* Readings, gaps and the codes for them. */
#include "reading.h"

#include <cpl_string.h>

/* A table with a station for each of the values, which spaces separate. */
static const char *table_of(const char *values)
{
    static char text[2000];
    char **cells = CSLTokenizeString2(values, " ", 0), *end = stpcpy(text, "lon,lat,t\n");
    for (int i = 0; cells[i]; i++)
        end += snprintf(end, 60, "%d,50,%s\n", i, cells[i]);
    CSLDestroy(cells);
    return text;
}

static void markers_are_gaps_and_never_zero(void **state)
{
    (void)state;
    assert_int_equal(
        READ(table_of("NULL NA NaN M mq --- n/a #DIV/0! . 0 1"), NO_FLAGS)->station_count, 2);
    assert_noted("9 missing readings");
    assert_no_warning();
    REFUSED("no readings", table_of("NA NA"), .zfield = "t");
}

static void other_words_are_gaps_with_a_warning(void **state)
{
    (void)state;
    assert_int_equal(READ(table_of("1 T 2"), NO_FLAGS)->station_count, 2);
    assert_warned("gaps: T.");
    assert_close(READ(table_of("1 T 2"), .srczero = "T")->values[1], 0, 0);
    REFUSED("line 3: cannot read \">0.1\"", table_of("1 >0.1 2"), NO_FLAGS);
    assert_int_equal(READ(table_of("1 <0.1 T 2"), .srcnodata = "<0.1,T")->station_count, 2);
    assert_no_warning();
}

static void a_code_that_stands_apart_stops_the_reading(void **state)
{
    (void)state;
    const char *tables[] = {"-9999 12 15", "12 999999 15", "-40 35 -999.9",      "1001 9999.9 1013",
                            "0 800 -99",   "-40 30 -99.9", "101300 999.9 99800", "0 360 999",
                            "3 32767 4",   "1 1e30 2",     "-9999 -9999"};
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++)
        REFUSED("-srcnodata", table_of(tables[i]), NO_FLAGS);
    REFUSED("-srcnodata -9999,999999;", table_of("1 -9999 999999"), NO_FLAGS);
    REFUSED("-srcnodata 999999;", table_of("1 -9999 999999"), .srcnodata = "-9999");
    assert_int_equal(
        READ(table_of("1 -9999.0 999999"), .srcnodata = "-9999,999999", .z_multiply = 0.1)
            ->station_count,
        1);
    assert_int_equal(READ(table_of("1 -9999"), .srcnodata = "none")->station_count, 2);
}

static void plausible_nines_are_readings(void **state)
{
    (void)state;
    const char *tables[] = {"1001.2 999.9 1001.5", "985 999 991",        "40 99 70",
                            "999.9 999.9 999.9",   "10215 9999 10190",   "0 999 850",
                            "-85 -99 -60",         "100200 99999 101000"};
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++) {
        assert_int_equal(READ(table_of(tables[i]), NO_FLAGS)->station_count, 3);
        assert_no_warning();
    }
}

static void doubtful_codes_only_warn(void **state)
{
    (void)state;
    assert_close(READ(table_of("0 99 0"), NO_FLAGS)->values[1], 99, 0);
    assert_warned("-srcnodata 99");
    READ(table_of("0 -1 33 0"), NO_FLAGS);
    assert_warned("-srczero -1");
    assert_close(READ(table_of("0 -1 33 0"), .srczero = "-1")->values[1], 0, 0);
    assert_no_warning();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(markers_are_gaps_and_never_zero),
        cmocka_unit_test(other_words_are_gaps_with_a_warning),
        cmocka_unit_test(a_code_that_stands_apart_stops_the_reading),
        cmocka_unit_test(plausible_nines_are_readings),
        cmocka_unit_test(doubtful_codes_only_warn),
    };
    return cmocka_run_group_tests(tests, start_reading, stop_reading);
}
