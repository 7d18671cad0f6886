/* How rows become stations. */
#include "reading.h"

#include <cpl_string.h>

static void repeats_count_once_and_conflicts_are_averaged(void **state)
{
    (void)state;
    assert_plain(READ(PLAIN_TABLE "A,5.5,50,2024-03-01T00:00Z,1.5\n", NO_FLAGS));
    assert_noted("1 repeated");
    assert_no_warning();
    assert_close(READ("id,lon,lat,t\nA,5,50,1\nA,5,50,4\nA,5,50,1\n", NO_FLAGS)->values[0], 2.5, 0);
    assert_warned("station A: 1 and 4");
    assert_close(READ("id,lon,lat,t\nC,5,50,1\nA,5,50,4\nB,5,50,1\n", NO_FLAGS)->values[0], 2, 0);
    assert_noted("B into A, C into A");
}

static void a_place_has_many_longitudes(void **state)
{
    (void)state;
    const input_readings *readings =
        READ("lon,lat,t\n350.1,5,1\n-9.9,5,3\n180,0,4\n-180,-0,6\n10,90,7\n-70,90,9\n10,-90,1\n",
             NO_FLAGS);
    assert_int_equal(readings->station_count, 4);
    assert_close(value_at(readings, -9.9, 5, NAN), 2, 0);
    assert_close(value_at(readings, -180, 0, NAN), 5, 0);
    assert_close(value_at(readings, -70, 90, NAN), 8, 0);
    assert_int_equal(READ("x,y,t\n0,5,1\n360,5,3\n", .a_srs = "EPSG:3857")->station_count, 2);
}

static void a_station_without_an_id_goes_by_its_position(void **state)
{
    (void)state;
    char text[20000] = "x,y,t\n";
    for (int i = 0; i < 300; i++)
        CPLStrlcat(
            text,
            CPLSPrintf("%.17g,%.3g,1\n", sin(i) * pow(10, i % 14 - 3), cos(i) * pow(10, i % 10)),
            sizeof text);
    const input_readings *readings = READ(text, .a_srs = "local");
    for (size_t i = 0; i < readings->station_count; i++)
        assert_string_equal(readings->ids[i],
                            CPLSPrintf("(%.9g %.9g)", readings->x[i], readings->y[i]));
}

static void a_station_that_moved_is_two(void **state)
{
    (void)state;
    const input_readings *readings = READ(PLAIN_TABLE "B,6.1,51.25,2024-03-14,7\n", NO_FLAGS);
    assert_close(value_at(readings, 6.1, 51.25, MARCH_1 + 13 * DAY), 7, 0);
    assert_true(isnan(value_at(readings, 6.1, 51.25, MARCH_1)));
    assert_string_equal(readings->ids[3], "B (2)");
    assert_noted("each position: B.");
}

static void the_order_of_rows_is_lost(void **state)
{
    (void)state;
    enum {
        ROWS = 300,
        CELLS = 35
    };
    double first[CELLS];
    for (int stride = 1; stride < 20; stride += 6) {
        char text[ROWS * 40], *end = stpcpy(text, "lon,lat,year,t\n");
        for (int i = 0, row = 0; i < ROWS; i++, row = (row + stride) % ROWS)
            end += snprintf(end, 40, "%d,50,%d,%.9f\n", row % 7, 1960 + row % 5, sin(row));
        const input_readings *readings = READ(text, NO_FLAGS);
        assert_int_equal(readings->station_count * readings->step_count, CELLS);
        if (stride == 1)
            memcpy(first, readings->values, sizeof first);
        assert_memory_equal(readings->values, first, sizeof first);
    }
}

static void swapped_axes_are_put_right_where_the_values_show_it(void **state)
{
    (void)state;
    assert_close(value_at(READ("lon,lat,t\n30,114,1\n31,115,2\n", NO_FLAGS), 114, 30, NAN), 1, 0);
    assert_warned("swapped");
    assert_close(value_at(READ("x,y,t\n48°30'N,3°15'W,1\n", NO_FLAGS), -3.25, 48.5, NAN), 1, 0);
    REFUSED("station C", "id,lon,lat,t\nA,5,50,1\nB,6,51,1\nC,7,152,1\n", NO_FLAGS);
}

static void only_longitudes_and_latitudes_imply_a_crs(void **state)
{
    (void)state;
    assert_true(OSRIsGeographic(READ(PLAIN_TABLE, NO_FLAGS)->crs));
    assert_noted("EPSG:4326");
    REFUSED("-a_srs", "x,y,t\n5,50,1\n", NO_FLAGS);
    REFUSED("-a_srs", "lon,lat,t\n500000,5500000,1\n", NO_FLAGS);
    REFUSED("-t_srs", PLAIN_TABLE, .a_srs = "EPSG:32631");
    REFUSED("no CRS that GDAL knows", PLAIN_TABLE, .a_srs = "nonsense");
    REFUSED("not on the globe", "x,y,t\n500000,5500000,1\n", .a_srs = "EPSG:4326");
}

static void packed_minutes_are_guessed_from_enough_stations(void **state)
{
    (void)state;
    const char *few = "lon,lat,t\n12230,5215,1\n5830W,6245S,2\n";
    REFUSED("-xyformat", few, NO_FLAGS);
    assert_close(value_at(READ(few, .xyformat = "ddmm"), -58.5, -62.75, NAN), 2, 0);
    const char *more = "11001,3059,1\n11102,3158,1\n11203,3257,1\n11304,3356,1\n11405,3455,1\n";
    assert_close(
        value_at(READ(CPLSPrintf("%s%s11506,3554,1\n", few, more), NO_FLAGS), 122.5, 52.25, NAN), 1,
        0);
    REFUSED("-a_srs", CPLSPrintf("%s%s11506,3574,1\n", few, more), NO_FLAGS);
}

static void readings_without_a_place_or_time_are_reported(void **state)
{
    (void)state;
    assert_plain(
        READ(PLAIN_TABLE "D,,,2024-03-01,1\nE,-999,-999,2024-03-01,1\nA,5.5,50,,1\n", NO_FLAGS));
    assert_warned(
        "2 readings without a position; the first is in /vsimem/test/readings.csv, line 8");
    assert_warned("1 reading without a time");
}

static void a_series_without_a_known_time_is_not_averaged_unasked(void **state)
{
    (void)state;
    const char *text = "lon,lat,run,value\n1,1,a,1\n1,1,b,2\n1,1,c,6\n2,1,a,1\n2,1,b,2\n2,1,c,3\n"
                       "1,2,a,5\n";
    REFUSED("-tfield none", text, NO_FLAGS);
    assert_close(READ(text, .tfield = "none")->values[0], 3, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(repeats_count_once_and_conflicts_are_averaged),
        cmocka_unit_test(a_series_without_a_known_time_is_not_averaged_unasked),
        cmocka_unit_test(a_place_has_many_longitudes),
        cmocka_unit_test(a_station_without_an_id_goes_by_its_position),
        cmocka_unit_test(a_station_that_moved_is_two),
        cmocka_unit_test(the_order_of_rows_is_lost),
        cmocka_unit_test(swapped_axes_are_put_right_where_the_values_show_it),
        cmocka_unit_test(only_longitudes_and_latitudes_imply_a_crs),
        cmocka_unit_test(packed_minutes_are_guessed_from_enough_stations),
        cmocka_unit_test(readings_without_a_place_or_time_are_reported),
    };
    return cmocka_run_group_tests(tests, start_reading, stop_reading);
}
