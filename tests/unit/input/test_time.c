/* Times in all their spellings, and steps. */
#include "input/table/cf.h"
#include "reading.h"

#include <cpl_string.h>

/* Reads one station whose rows end in these cells. */
static const input_readings *read_times(const char *header, const char *rows, input_options options)
{
    char text[2000], *end = text + snprintf(text, 200, "lon;lat;value;%s\n", header);
    char **lines = CSLTokenizeString2(rows, "\n", 0);
    for (int i = 0; lines[i]; i++)
        end += snprintf(end, 200, "5;50;%d;%s\n", i + 1, lines[i]);
    CSLDestroy(lines);
    return read_text(text, options);
}

#define TIMES(header, rows, ...)                                                                   \
    must_succeed(read_times(header, rows, (input_options){__VA_ARGS__}))->times
#define NO_TIMES(part, header, rows, ...)                                                          \
    must_fail(read_times(header, rows, (input_options){__VA_ARGS__}), part)

static void one_instant_has_many_spellings(void **state)
{
    (void)state;
    const char *texts[] = {"2024-03-14T15:00:00Z",
                           "2024-03-14 15:00",
                           "2024-03-14T23:00+08:00",
                           "2024-03-14 11:30:00.000 -0330",
                           "2024/3/14 15:00:00+00",
                           "2024031415",
                           "202403141500",
                           "20240314150000",
                           "20240314T1500Z",
                           "20240314_15",
                           "2024031415.0",
                           "14/03/2024 15:00",
                           "3/14/2024 3:00 PM",
                           "14.03.2024 15h00",
                           "Thu, 14 Mar 2024 15:00:00 GMT",
                           "March 14, 2024 3 pm",
                           "14MAR2024:15:00:00",
                           "2024年3月14日15时",
                           "45365.625",
                           "1710428400",
                           "1710428400000",
                           "2024-074T15"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_close(TIMES("time", texts[i], NO_FLAGS)[0], MARCH_1 + 13 * DAY + 15 * HOUR, 0);
}

static void months_and_years_start_on_their_first_day(void **state)
{
    (void)state;
    const char *texts[] = {"2024-03", "202403", "03/2024", "Mar 2024", "2024 March"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_close(TIMES("date", texts[i], NO_FLAGS)[0], MARCH_1, 0);
    assert_close(TIMES("month", "2024-03", NO_FLAGS)[0], MARCH_1, 0);
    assert_close(TIMES("year", "1969", NO_FLAGS)[0], -365 * DAY, 0);
    assert_close(TIMES("time", "1969", NO_FLAGS)[0], -365 * DAY, 0);
    NO_TIMES("-tformat", "time", "2024.10", NO_FLAGS);
}

static void a_time_may_be_spread_over_columns(void **state)
{
    (void)state;
    assert_close(TIMES("Hour;Day;Month;Year", "6;1;3;2024", NO_FLAGS)[0], MARCH_1 + 6 * HOUR, 0);
    assert_close(TIMES("d;m;y", "1;3;2024", .tfield = "y,m,d")[0], MARCH_1, 0);
    assert_close(TIMES("day;month;year", "1;3;2024", .tfield = "day,month,year")[0], MARCH_1, 0);
    assert_close(TIMES("YYYYMMDD;HH;DD", "20240229;24;20", NO_FLAGS)[0], MARCH_1, 0);
    assert_close(TIMES("YYYY;MM;DD;hh;mm", "2024;3;1;0;10", NO_FLAGS)[0], MARCH_1 + 600, 0);
    assert_close(TIMES("date;time", "2024/03/01;0100 UTC", NO_FLAGS)[0], MARCH_1 + HOUR, 0);
    assert_close(TIMES("year;doy", "2024.0;3.0", NO_FLAGS)[0], MARCH_1 - 58 * DAY, 0);
    assert_close(TIMES("date;hour;min;max", "2024-03-01;1;4;9", NO_FLAGS)[0], MARCH_1 + HOUR, 0);
}

static void the_column_settles_what_a_bare_clock_counts(void **state)
{
    (void)state;
    assert_close(TIMES("date;time", "20240301;10\n20240301;20", NO_FLAGS)[0], MARCH_1 + 10 * HOUR,
                 0);
    assert_close(TIMES("date;time", "20240301;10\n20240301;130", NO_FLAGS)[0], MARCH_1 + 600, 0);
    NO_TIMES("line 3", "date;hour", "20240301;10\n20240301;25", NO_FLAGS);
    NO_TIMES("cannot read", "date;hour", "20240301;1.5", NO_FLAGS);
}

static void the_column_settles_day_and_month(void **state)
{
    (void)state;
    assert_close(TIMES("date", "01/03/2024\n14/03/2024", NO_FLAGS)[0], MARCH_1, 0);
    assert_close(TIMES("date", "03/01/2024\n03/14/2024", NO_FLAGS)[0], MARCH_1, 0);
    assert_close(TIMES("date", "01.03.2024", NO_FLAGS)[0], MARCH_1, 0);
    assert_noted("day first");
    NO_TIMES("-tformat", "date", "01/03/2024\n02/03/2024", NO_FLAGS);
    NO_TIMES("alike", "date", "14/03/2024\n03/15/2024", NO_FLAGS);
}

static void a_format_and_a_zone_overrule(void **state)
{
    (void)state;
    assert_close(TIMES("date", "03/01/24 12am", .tformat = "%D %I%p")[0], MARCH_1, 0);
    assert_close(TIMES("a;b", "29.2.2024;24", .tfield = "a,b", .tformat = "%d.%m.%Y %H")[0],
                 MARCH_1, 0);
    assert_close(TIMES("date", "367", .tformat = "excel")[0], -25202 * DAY, 0);
    assert_close(TIMES("time", "2024-03-01 05:30", .tz = "+05:30")[0], MARCH_1, 0);
    assert_close(TIMES("time", "2024-03-01T00:00Z", .tz = "8")[0], MARCH_1, 0);
    NO_TIMES("does not fit", "date", "2024-03-01", .tformat = "%d/%m/%Y");
    NO_TIMES("-tz", "date", "2024-03-01", .tz = "Europe/Atlantis");
}

static void a_time_is_never_passed_over(void **state)
{
    (void)state;
    NO_TIMES("line 3: cannot read \"2023-02-29\"", "date", "2023-02-28\n2023-02-29", NO_FLAGS);
    NO_TIMES("-tformat", "date", "14/03/24", NO_FLAGS);
    NO_TIMES("-tfield", "month", "1\n2", NO_FLAGS);
    NO_TIMES("could be in start, end", "start;end", "2024-03-01;2024-03-02", NO_FLAGS);
    assert_close(TIMES("date_insert;date", "20240302;20240301", NO_FLAGS)[0], MARCH_1, 0);
    assert_null(TIMES("date", "2024-03-01", .tfield = "none"));
}

static void short_steps_take_the_nearest_times_and_long_ones_their_period(void **state)
{
    (void)state;
    const char *rows = "2024-02-29 23:58\n2024-03-01 00:20\n2024-03-01 22:40";
    const input_readings *readings =
        must_succeed(read_times("time", rows, (input_options){.tstep = "PT1H"}));
    assert_close(value_at(readings, 5, 50, MARCH_1), 1.5, 0);
    assert_close(value_at(readings, 5, 50, MARCH_1 + 23 * HOUR), 3, 0);
    assert_no_warning();
    assert_close(TIMES("time", rows, .tstep = "P1D")[0], MARCH_1 - DAY, 0);
    assert_close(TIMES("time", rows, .tstep = "P1D", .tz = "+08")[1], MARCH_1 - 8 * HOUR, 0);
    assert_close(TIMES("time", rows, .tstep = "P1W")[0], MARCH_1 - 4 * DAY, 0);
    assert_close(TIMES("time", rows, .tstep = "P1M")[1], MARCH_1, 0);
    assert_close(TIMES("time", "1969-12-31 10:00", .tstep = "P1D")[0], -DAY, 0);
    NO_TIMES("ISO 8601", "time", rows, .tstep = "1h");
}

static void scattered_times_ask_for_a_step(void **state)
{
    (void)state;
    char text[20000], *end = stpcpy(text, "lon,lat,time,value\n");
    uint64_t seed = 1;
    for (int i = 0; i < 400; i++)
        end += snprintf(end, 50, "%d,50,2024-03-01 %d:%02d,1\n", i % 40, i / 40,
                        (int)(random_unit(&seed) * 6));
    REFUSED("-tstep", text, NO_FLAGS);
    assert_int_equal(READ(text, .tstep = "PT1H")->step_count, 10);
}

static void cf_units_follow_their_calendar(void **state)
{
    (void)state;
    cf_time_units units;
    assert_true(cf_parse_time_units("days since 2024-3-1 00:00:0.0 0:00", "", &units));
    assert_close(cf_time_of(&units, 1 / 24.0F), MARCH_1 + HOUR, 0);
    assert_true(cf_parse_time_units("months since 2024-01-01", "standard", &units));
    assert_close(cf_time_of(&units, 2), MARCH_1, 0);
    /* The NCEP reanalysis counts so, and starts on 1948-01-01. */
    assert_true(cf_parse_time_units("hours since 1-1-1 00:00:0.0", "", &units));
    assert_close(cf_time_of(&units, 17067072), -8036 * DAY, 0);
    assert_false(cf_parse_time_units("days since 2024-01-01", "360_day", &units));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_instant_has_many_spellings),
        cmocka_unit_test(months_and_years_start_on_their_first_day),
        cmocka_unit_test(a_time_may_be_spread_over_columns),
        cmocka_unit_test(the_column_settles_what_a_bare_clock_counts),
        cmocka_unit_test(the_column_settles_day_and_month),
        cmocka_unit_test(a_format_and_a_zone_overrule),
        cmocka_unit_test(a_time_is_never_passed_over),
        cmocka_unit_test(short_steps_take_the_nearest_times_and_long_ones_their_period),
        cmocka_unit_test(scattered_times_ask_for_a_step),
        cmocka_unit_test(cf_units_follow_their_calendar),
    };
    return cmocka_run_group_tests(tests, start_reading, stop_reading);
}
