/* Zones against the C library, which reads the same database in its own way. */
#include "time/isotime.h"
#include "time/time_zone.h"
#include "unit.h"

#include <stdlib.h>
#include <time.h>

static double offset_by_libc(time_t instant)
{
    const struct tm *local = localtime(&instant);
    double midnight = 0;
    isotime_from_date((isotime_date){local->tm_year + 1900, local->tm_mon + 1, local->tm_mday},
                      &midnight);
    return midnight + local->tm_hour * 3600 + local->tm_min * 60 + local->tm_sec - (double)instant;
}

static void offsets_are_those_of_the_c_library(void **state)
{
    (void)state;
#ifdef _WIN32
    skip();
#else
    const char *const names[] = {"Europe/Helsinki", "America/Sao_Paulo", "Australia/Lord_Howe",
                                 "Europe/Dublin",   "America/Nuuk",      "Africa/Casablanca",
                                 "Pacific/Apia",    "Asia/Kathmandu",    "AAA3BBB,J70/1:30,250"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        time_zone *zone = time_zone_open(names[i]);
        assert_non_null(zone);
        setenv("TZ", names[i], 1);
        tzset();
        for (time_t instant = 0; instant < 4000000000; instant += 1800 * 97) {
            const double offset = offset_by_libc(instant);
            double utc[2];
            assert_close(time_zone_offset(zone, (double)instant), offset, 0);
            assert_true(time_zone_instants(zone, (double)instant + offset, utc) > 0);
            assert_true(utc[0] == (double)instant || utc[1] == (double)instant);
        }
        time_zone_close(zone);
    }
#endif
}

static void an_hour_comes_twice_and_another_never(void **state)
{
    (void)state;
    time_zone *zone = time_zone_open("EET-2EEST,M3.5.0/3,M10.5.0/4");
    double local = 0, utc[2];
    isotime_parse("2024-10-27T03:30", &local);
    assert_int_equal(time_zone_instants(zone, local, utc), 2);
    assert_true(utc[0] == local - 3 * 3600 && utc[1] == local - 2 * 3600);
    isotime_parse("2024-03-31T03:00", &local);
    assert_int_equal(time_zone_instants(zone, local, utc), 0);
    assert_close(utc[0], local - 2 * 3600, 0);
    time_zone_close(zone);
}

static void other_texts_are_no_zone(void **state)
{
    (void)state;
    const char *const texts[] = {"",    "Europe", "Mars/Olympus", "../zoneinfo/UTC",
                                 "+15", "CST+8",  "leapseconds"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_null(time_zone_open(texts[i]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(offsets_are_those_of_the_c_library),
        cmocka_unit_test(an_hour_comes_twice_and_another_never),
        cmocka_unit_test(other_texts_are_no_zone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
