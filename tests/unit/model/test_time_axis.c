/* The rule for a series' steps, periods and gaps. */
#include "time/isotime.h"
#include "time/time_axis.h"
#include "unit.h"

#define HOUR 3600.0
#define DAY 86400.0

static double at(const char *text)
{
    double time = NAN;
    assert_true(isotime_parse(text, &time));
    return time;
}

static void a_step_follows_the_calendar_and_the_clocks(void **state)
{
    (void)state;
    time_zone *berlin = time_zone_open("CET-1CEST,M3.5.0,M10.5.0/3");
    assert_close(kpi_step_beside(at("2024"), 365 * DAY, 1, NULL), at("2025"), 0);
    assert_close(kpi_step_beside(at("2024-02-29"), 30 * DAY, 1, NULL), at("2024-03-31"), 0);
    assert_close(kpi_step_beside(at("2024-03-15"), 31 * DAY, -1, NULL), at("2024-02-15"), 0);
    assert_close(kpi_step_beside(at("2021-10-31T00+02"), DAY, 1, berlin), at("2021-11-01T00+01"),
                 0);
    assert_close(kpi_step_beside(at("2021-10-31T02+02"), HOUR, 1, berlin), at("2021-10-31T02+01"),
                 0);
    time_zone_close(berlin);
}

static void periods_follow_a_change_of_interval_and_leave_gaps(void **state)
{
    (void)state;
    double stamps[100], starts[100], ends[100];
    for (int i = 0; i < 100; i++) /* hourly less one, then every five minutes less one */
        stamps[i] = i < 50 ? (i + (i > 20)) * HOUR : 51 * HOUR + (i - 50 + (i > 80)) * 300;
    kpi_infer_periods(stamps, 100, KPI_STAMP_START, NULL, starts, ends);
    for (int i = 0; i < 100; i++)
        assert_close(ends[i] - stamps[i], i < 50 ? HOUR : 300, 0);
    kpi_infer_periods(stamps, 100, KPI_STAMP_END, NULL, starts, ends);
    for (int i = 0; i < 100; i++)
        assert_close(stamps[i] - starts[i], i <= 50 ? HOUR : 300, 0);
    assert_true(kpi_periods_are_valid(stamps, starts, ends, 100));
}

static void missing_steps_are_those_that_were_taken_out(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        double stamps[120], ends[120], first_missing = NAN;
        const int from = (int)(50 * random_unit(&seed)), until = from + 20 + trial % 50;
        size_t count = 0, missing = 0;
        for (int day = 0; day < 120; day++) {
            if (day > 5 && day < 110 && random_unit(&seed) < 0.8) {
                stamps[count] = day * DAY;
                ends[count++] = (day + 1) * DAY;
            } else if (day >= from && day < until && missing++ == 0) {
                first_missing = day * DAY;
            }
        }
        const bool has_periods = trial % 2;
        const kpi_time_axis axis = kpi_time_axis_of(stamps, has_periods ? stamps : NULL,
                                                    has_periods ? ends : NULL, count, NULL);
        const kpi_completeness found = kpi_completeness_of(&axis, from * DAY, until * DAY);
        assert_close(found.missing, (double)missing, 0);
        assert_close(found.share, 1 - (double)missing / (until - from), 1e-12);
        assert_true(missing == 0 || found.first_missing == first_missing);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_step_follows_the_calendar_and_the_clocks),
        cmocka_unit_test(periods_follow_a_change_of_interval_and_leave_gaps),
        cmocka_unit_test(missing_steps_are_those_that_were_taken_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
