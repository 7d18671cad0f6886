/* ISO 8601 times and durations, beside libc. */
#include "time/isotime.h"
#include "unit.h"

#include <kpi.h>
#include <time.h>

static double parsed(const char *text)
{
    double time = NAN;
    if (!isotime_parse(text, &time))
        fail_msg("%s was refused", text);
    return time;
}

static void dates_agree_with_libc(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 5000; i++) {
        const double time =
            floor(KPI_MIN_TIME + random_unit(&seed) * (KPI_MAX_TIME - KPI_MIN_TIME));
        struct tm expected;
        gmtime_r(&(time_t){(time_t)time}, &expected);
        const isotime_date date = isotime_to_date(time);
        assert_int_equal(date.year, expected.tm_year + 1900);
        assert_int_equal(date.month, expected.tm_mon + 1);
        assert_int_equal(date.day, expected.tm_mday);
        char text[ISOTIME_SIZE];
        isotime_format(time, text);
        assert_close(parsed(text), time, 0);
    }
}

static void every_precision_is_read(void **state)
{
    (void)state;
    assert_close(parsed("1970"), 0, 0);
    assert_close(parsed("1970-02"), 31 * 86400, 0);
    assert_close(parsed("19700102T0130Z"), 91800, 0);
    assert_close(parsed("1969-12-31 24:00"), 0, 0);
    assert_close(parsed("1970-01-01T08:00:15.5+08:00"), 15.5, 0);
    assert_close(parsed("1970-01-01T00-0330"), 12600, 0);
}

static void impossible_times_are_refused(void **state)
{
    (void)state;
    const char *texts[] = {"",           "0000",        "2023-02-29",       "2024-13",
                           "2024-1-1",   "2024-01-01T", "2024-01-01T24:01", "2024-01-01T10:60",
                           "2024-01-01x"};
    double time = 0;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_false(isotime_parse(texts[i], &time));
}

static void milliseconds_show_only_where_there_are_some(void **state)
{
    (void)state;
    char text[ISOTIME_SIZE];
    isotime_format(-0.25, text);
    assert_string_equal(text, "1969-12-31T23:59:59.750Z");
    isotime_format(86399.9999, text);
    assert_string_equal(text, "1970-01-02T00:00:00Z");
}

static void durations_are_positive_and_in_order(void **state)
{
    (void)state;
    isotime_duration duration;
    assert_true(isotime_parse_duration("P1Y2M1W1DT1H1M1.5S", &duration));
    assert_int_equal(duration.months, 14);
    assert_close(duration.seconds, 8 * 86400 + 3661.5, 0);
    const char *texts[] = {"", "P", "PT", "P0D", "P1H", "P1DT", "PT1S1M", "P0.5M", "-P1D", "P1"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_false(isotime_parse_duration(texts[i], &duration));
}

static void a_day_that_the_month_lacks_becomes_its_last(void **state)
{
    (void)state;
    const isotime_duration month = {1, 0};
    const double start = parsed("2024-01-31T06");
    assert_close(isotime_add(start, month, 1), parsed("2024-02-29T06"), 0);
    assert_close(isotime_add(start, month, 2), parsed("2024-03-31T06"), 0);
    assert_close(isotime_add(start, month, -2), parsed("2023-11-30T06"), 0);
    assert_true(isinf(isotime_add(start, month, INT64_MAX)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dates_agree_with_libc),
        cmocka_unit_test(every_precision_is_read),
        cmocka_unit_test(impossible_times_are_refused),
        cmocka_unit_test(milliseconds_show_only_where_there_are_some),
        cmocka_unit_test(durations_are_positive_and_in_order),
        cmocka_unit_test(a_day_that_the_month_lacks_becomes_its_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
