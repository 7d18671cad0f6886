/* Tables with more in them than their readings: remarks, other tables, other variables, odd rows.
 */
#include "reading.h"

#include <cpl_string.h>

#define HEAD "station,lon,lat,time,value\n"
#define FIRST_DAY "A,5.5,50,2024-03-01,1.5\nB,6,51.25,2024-03-01,-2\nC,-7,52,2024-03-01,3\n"

static void remarks_and_unnamed_columns_are_left_out(void **state)
{
    (void)state;
    assert_plain(READ(HEAD FIRST_DAY
                      "A,5.5,50,2024-03-14,4*,checked,twice\nC,-7,52,2024-03-14,0.25\n",
                      NO_FLAGS));
    assert_noted("remarks");
    assert_noted("1 reading with a mark");
    const char *const texts[] = {
        "lon lat time t\n5 50 2024-03-01 1.5 new\n6 50 2024-03-01 2.5 new\n7 50 2024-03-01 3.5\n",
        "lon,lat,time,t\n5,50,2024-03-01,1.5,7\n6,50,2024-03-01,2.5,7\n",
        "lon,,lat,,time,t,\n5,E,50,N,2024-03-01,1.5,1\n6,E,50,N,2024-03-01,2.5,1\n",
        "id lon lat time t\nA 5.0 50 2024-03 1.5\nBuoy 2 6.0 50 2024-03 2.5\nC 7.5 50 2024-03 1\n"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_close(value_at(READ(texts[i], NO_FLAGS), 6, 50, MARCH_1), 2.5, 0);
    REFUSED("5 cells", "lon,lat,time,t\n5,50,2024-03-01,1,5\n6,50,2024-03-01,2,5\n", NO_FLAGS);
    REFUSED("6 cells", "name,lon,lat,t,by\nA,5,50,1,me\nB, East,6,50,2,me\nC,7,50,1,me\n",
            NO_FLAGS);
}

static void the_field_tells_which_tables_of_a_file(void **state)
{
    (void)state;
    const char *text =
        "station,lon,lat,time,rain\nA,5.5,50,2024-03-01,9\nB,6,51.25,2024-03-01,"
        "8\n\nTemperature\n" HEAD FIRST_DAY
        "\nstation,lon,lat,time,wind,gust\nA,5.5,50,2024-03-01,7,8\n"
        "\ntime,value,station,lat,lon\n2024-03-14,4,A,50,5.5\n2024-03-14,0.25,C,52,-7\n";
    assert_plain(READ(text, .zfield = "value"));
    assert_int_equal(READ(text, .zfield = "rain")->station_count, 2);
    assert_close(READ(text, .zfield = "gust")->values[0], 8, 0);
    REFUSED("-zfield", text, NO_FLAGS);
}

static void a_title_may_hold_the_position(void **state)
{
    (void)state;
    const char *text = "Alpha\nLocation: 4500E 2072N, Lat 51.761 Lon -1.262, 63 metres amsl\n  "
                       "yyyy  mm  tmax\n  2024   3  10.5\n  2024   4  12.5\n";
    assert_close(value_at(READ(text, NO_FLAGS), -1.262, 51.761, MARCH_1), 10.5, 0);
    text = "Lat 50 Lon 5\nyear,month,rain\n2024,3,1\n2024,4,2\n2024,5,3\nLat 51 Lon "
           "6\nyear,month,t\n2024,3,9\n";
    assert_close(value_at(READ(text, .zfield = "t"), 6, 51, MARCH_1), 9, 0);
}

static void data_are_never_called_a_header(void **state)
{
    (void)state;
    REFUSED("line 1 holds data", FIRST_DAY, NO_FLAGS);
    REFUSED("line 1 holds data", "A,T,5.5,50,1\nA,T,6.5,50,2\nB,T,7.5,50,3\n", .zfield = "t");
}

/* Two rows for each of 8 stations. The second is `apart` higher, or also lower where it `wavers`.
 */
static const input_readings *read_pairs(const char *one, const char *other, double apart,
                                        bool wavers)
{
    char text[2000] = "lon,lat,kind,value\n";
    for (int i = 0; i < 16; i++)
        CPLStrlcat(text,
                   CPLSPrintf("%d,50,%s,%g\n", i % 8, i < 8 ? one : other,
                              i % 8 * 5 + (i < 8             ? 0
                                           : wavers && i % 2 ? -apart
                                                             : apart)),
                   sizeof text);
    return read_text(text, (input_options){NO_FLAGS});
}

static void variables_are_not_averaged_but_replicates_are(void **state)
{
    (void)state;
    must_fail(read_pairs("PM2.5", "PM10", 1, false), "the field kind names: PM2.5, PM10");
    must_fail(read_pairs("NO2", "O3", 9, true), "-where");
    must_fail(read_pairs("44201", "42602", 9, true), "-where");
    must_succeed(read_pairs("a", "b", 0.5, true));
    assert_warned("Averaged");
}

static void a_date_is_offered_with_its_clock(void **state)
{
    (void)state;
    const char *text = "lon,lat,Date Local,Date GMT,Time Local,Time "
                       "GMT,t\n5,50,2024-03-01,2024-03-01,00:00,06:00,1\n"
                       "5,50,2024-03-01,2024-03-01,01:00,07:00,2\n";
    REFUSED("\"Date Local,Time Local\", \"Date GMT,Time GMT\"", text, NO_FLAGS);
    READ(text, .tfield = "Date GMT");
    assert_warned("-tfield \"Date GMT,Time GMT\"");
    READ(text, .tfield = "Date Local,Time Local");
    assert_noted("called local");
}

static void a_time_of_observation_is_no_part_of_the_date(void **state)
{
    (void)state;
    assert_int_equal(
        READ("id,lon,lat,date,value,obs_time\nA,5,50,20240301,1,0700\nB,6,50,20240301,2,\n"
             "C,7,50,20240301,3,1700\n",
             NO_FLAGS)
            ->station_count,
        3);
}

static void one_odd_row_costs_no_station(void **state)
{
    (void)state;
    assert_int_equal(
        READ(HEAD "1000001,5,50,2024-03-01,1\nSUM,6,50,2024-03-01,2\n", NO_FLAGS)->station_count,
        2);
    const char *list = "name,lon,lat\nAlpha Hill,5,50\nBeta,unknown,50\n";
    const char *stations = put_file("list.csv", list);
    const char *text =
        "Observed at,time,t\nAlpha Hill,2024-03-01,1\n-,2024-03-02,-\nAlpha Hill,2024-03-03,2\n";
    assert_int_equal(READ(text, .stations = stations)->step_count, 2);
    stations = put_file("list.csv", list);
    REFUSED("line 3: cannot read \"unknown\"", "station,t\nBeta,1\n", .stations = stations);
}

static void the_order_of_rows_parts_the_hour_that_comes_twice(void **state)
{
    (void)state;
    const double midnight = MARCH_1 + 240 * DAY; /* 27 October, when it is 03:00 in Helsinki */
    const input_readings *readings =
        READ("lon,lat,time,t\n5,50,2024-10-27 02:00,1\n5,50,2024-10-27 03:00,\n"
             "5,50,2024-10-27 03:00,3\n5,50,2024-10-27 04:00,4\n6,50,2024-10-27 "
             "04:00,8\n6,50,2024-10-27 03:00,7\n"
             "6,50,2024-10-27 03:00,6\n6,50,2024-10-27 02:00,5\n",
             .tz = "Europe/Helsinki");
    assert_true(isnan(value_at(readings, 5, 50, midnight)));
    assert_close(value_at(readings, 5, 50, midnight + HOUR), 3, 0);
    for (int hour = -1; hour < 3; hour++)
        assert_close(value_at(readings, 6, 50, midnight + hour * HOUR), 6 + hour, 0);
    REFUSED("line 2: there is no", "lon,lat,time,t\n5,50,2024-03-31 03:30,1\n",
            .tz = "Europe/Helsinki");

    char text[4000] = "lon,lat,time,t\n";
    for (int hour = -3; hour < 23; hour++)
        CPLStrlcat(text, CPLSPrintf("5,50,%.0f,1\n", midnight + hour * HOUR), sizeof text);
    readings =
        READ(text, .tz = "Europe/Helsinki", .tformat = "unix", .tstep = "P1D", .tagg = "sum");
    assert_int_equal(readings->step_count, 1);
    assert_close(value_at(readings, 5, 50, midnight - 3 * HOUR), 25, 0);
}

static void the_step_that_is_advised_suits_the_readings(void **state)
{
    (void)state;
    char text[4000] = "lon,lat,time,t\n";
    for (int i = 0; i < 60; i++)
        CPLStrlcat(text, CPLSPrintf("%d,50,2024-%02d-%02d,1\n", i % 5, 1 + i / 5, 3 + i % 5 * 4),
                   sizeof text);
    REFUSED("-tstep P1M,", text, NO_FLAGS);
    assert_int_equal(READ(text, .tstep = "P1M")->step_count, 12);
}

static void degrees_stay_degrees_where_the_crs_counts_grads(void **state)
{
    (void)state;
    const input_readings *readings = READ("lon,lat,t\n0°54'E,48°30'N,1\n", .a_srs = "EPSG:4807");
    assert_close(readings->x[0], 1, 1e-12);
    assert_close(readings->y[0], 48.5 / 0.9, 1e-12);
    put_file("readings.prj", "EPSG:27572");
    REFUSED("-a_srs", "lon,lat,t\n2.3,48.5,1\n", NO_FLAGS);
    assert_close(OSRGetCoordinateEpoch(READ(PLAIN_TABLE, .a_srs = "EPSG:9000@2020.5")->crs), 2020.5,
                 0);
}

static void a_measured_q_is_no_quality_flag(void **state)
{
    (void)state;
    char text[4000] = "lon,lat,T,Q\n";
    for (int i = 0; i < 80; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "%d,50,1.5,%d\n", i, 3 * i);
    READ(text, .zfield = "T");
    assert_not_noted("marks");
    READ("lon,lat,T,Q\n5,50,1.5,0\n6,50,2.5,1\n", .zfield = "T");
    assert_noted("Q marks");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(remarks_and_unnamed_columns_are_left_out),
        cmocka_unit_test(the_field_tells_which_tables_of_a_file),
        cmocka_unit_test(a_title_may_hold_the_position),
        cmocka_unit_test(data_are_never_called_a_header),
        cmocka_unit_test(variables_are_not_averaged_but_replicates_are),
        cmocka_unit_test(a_date_is_offered_with_its_clock),
        cmocka_unit_test(a_time_of_observation_is_no_part_of_the_date),
        cmocka_unit_test(one_odd_row_costs_no_station),
        cmocka_unit_test(the_order_of_rows_parts_the_hour_that_comes_twice),
        cmocka_unit_test(the_step_that_is_advised_suits_the_readings),
        cmocka_unit_test(degrees_stay_degrees_where_the_crs_counts_grads),
        cmocka_unit_test(a_measured_q_is_no_quality_flag),
    };
    return cmocka_run_group_tests(tests, start_reading, stop_reading);
}
