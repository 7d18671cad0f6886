/* Long and wide tables, and a file for each station. */
#include "reading.h"

#include <cpl_string.h>

#define STATIONS                                                                                   \
    put_file("stations.csv", "id,name,lon,lat,alt\n7,Aa,5.5,50,10\n80,Bé,6,51.25,-999.9\n900,Ce " \
                             "Ce,-7,52,30\n2024,Unused,8,53,40\n")

static void a_column_for_each_time(void **state)
{
    (void)state;
    const char *rows = "\nA,5.5,50,1.5,4\nB,6,51.25,-2,\nC,-7,52,3,0.25\n";
    const char *headers[] = {"2024-03-01,2024-03-14", "pm25_20240301,pm25_20240314",
                             "X2024.03.01,X2024.03.14", "01/03/2024 (mm),14/03/2024 (mm)",
                             "45352,45365"};
    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++)
        assert_plain(READ(CPLSPrintf("Title\nplace,lon,lat,%s%s", headers[i], rows), NO_FLAGS));
    assert_plain(READ(CPLSPrintf("id,lon,lat,d240301,d240314%s", rows), .tformat = "d%y%m%d"));
    assert_plain(READ("id,20240301,20240314\n7,1.5,4\n80,-2,\n900,3,0.25\n", .stations = STATIONS));
}

static void columns_of_several_variables_need_a_choice(void **state)
{
    (void)state;
    const char *text = "lon,lat,tmax_1970,tmin_1970,tmax_1971,tmin_1971\n5,50,1,2,3,4\n";
    REFUSED("tmax_, tmin_", text, NO_FLAGS);
    const input_readings *readings = READ(text, .zfield = "tmin");
    assert_close(value_at(readings, 5, 50, 365 * DAY), 4, 0);
    assert_string_equal(readings->name, "tmin");
    assert_close(value_at(READ(text, .zfield = "tmax_1971"), 5, 50, NAN), 3, 0);
    REFUSED("-zfield", "lon,lat,date,t_1000,t_2000\n5,50,2024-03-01,1,2\n", NO_FLAGS);
    REFUSED("2024-03-_1", "lon,lat,2024-03-01,2024-03-_1,2024-03-02\n5,50,1,2,3\n", NO_FLAGS);
}

static void a_column_for_each_station(void **state)
{
    (void)state;
    const char *rows = "\n2024-03-01,1.5,-2,3,x\n2024-03-14,4,NA,0.25,y\n";
    const char *headers[] = {"007,080,900", "AA,BE,ce_ce", "X7,X80,X900",
                             "Aa - t (K),Bé - t (K),Ce Ce - t (K)"};
    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++) {
        assert_plain(READ(CPLSPrintf("date,%s,remark%s", headers[i], rows), .stations = STATIONS));
        assert_no_warning();
    }
    READ("date,Aa,Bé,Zed\n2024-03-01,1,2,3\n", .stations = STATIONS, .idfield = "name");
    assert_warned("Zed");
    REFUSED("-stations", "date,Aa,Bé\n2024-03-01,1,2\n", NO_FLAGS);
}

static void a_file_for_each_station(void **state)
{
    (void)state;
    put_file("daily_007_2024.txt", "date t_80m\n20240301 1.5\n20240314 4\n");
    put_file("daily_080_2024.txt", "date t_80m\n20240301 -2\n20240314 M\n");
    put_file("daily_900_2024.txt", "date;t_80m\n20240314;0,25\n20240301;3\n");
    put_file("daily_555_2024.txt", "date t_80m\n20240301 9\n");
    put_file("daily_556_2024.txt", "date t_80m\n");
    const input_readings *readings = READ_FILES(.stations = STATIONS);
    assert_plain(readings);
    assert_int_equal(CSLCount(readings->files), 6);
    assert_warned("555");
    assert_warned("without rows");
}

static void a_file_for_each_time(void **state)
{
    (void)state;
    put_file("t_2024-03-14.csv", "lon,lat,t\n5.5,50,4\n-7,52,0.25\n");
    put_file("t_2024-03-01.csv", "lon,lat,t\n5.5,50,1.5\n6,51.25,-2\n-7,52,3\n");
    assert_plain(READ_FILES(NO_FLAGS));
    put_file("more.csv", "lon,lat,value\n5,50,1\n");
    REFUSED("found none in /vsimem/test/more.csv", PLAIN_TABLE, NO_FLAGS);
}

static void ids_join_where_that_is_unambiguous(void **state)
{
    (void)state;
    const char *text = "nr,date,t\n007,2024-03-01,1.5\n80.0,2024-03-01,-2\n900,2024-03-01,3\n7,"
                       "2024-03-14,4\n900,2024-03-14,0.25\n55,2024-03-14,9\n";
    const input_readings *readings =
        READ(text, .stations = STATIONS, .idfield = "nr=id", .elevfield = "alt");
    assert_plain(readings);
    assert_warned("stations.csv: 55.");
    assert_close(readings->heights[1], 10, 0);
    assert_true(isnan(readings->heights[2]));

    REFUSED("-idfield", text, .stations = STATIONS, .idfield = "nr=name");
    REFUSED("id, name, lon, lat, alt", text, .stations = STATIONS, .idfield = "nr=code");
    const char *alike = "id,lon,lat\n07,5,50\n007,6,51\n";
    REFUSED("Spell the id alike", "id,t\n7,1\n", .stations = put_file("s.csv", alike));
    assert_close(READ("id,t\n007,1\n", .stations = put_file("s.csv", alike))->x[0], 6, 0);
    REFUSED("more than one position", "id,t\n7,1\n",
            .stations = put_file("s.csv", "id,lon,lat\n7,5,50\n7,6,51\n"));
}

static void a_field_is_guessed_only_without_a_rival(void **state)
{
    (void)state;
    READ(",id,name,lon,lat,elev,rain\n0,1,A,5,50,100,2\n", NO_FLAGS);
    assert_noted("-zfield rain");
    REFUSED("could be in rain, wind", "lon,lat,rain,wind\n5,50,1,2\n", NO_FLAGS);
    REFUSED("could be in lon, longitude", "lon,longitude,lat,t\n5,5,50,1\n", NO_FLAGS);
    REFUSED("station, lon, lat, time, value", PLAIN_TABLE, .zfield = "temp");
    REFUSED("station, lon, lat, time, value", PLAIN_TABLE, .idfield = "code");
}

static void points_keep_their_rows_and_columns(void **state)
{
    (void)state;
    const char *path = put_file(
        "points.csv", "id;x;y;time;n\n007;5,5;50;2024-03-01;1\n;;;;\n8;6;NA;2024-03-01T01:00Z;2\n");
    input_points points;
    assert_true(input_read_points(path, &(input_options){.idfield = "station"}, &points));
    assert_int_equal(points.count, 3);
    assert_null(points.crs);
    assert_close(points.x[0], 5.5, 0);
    assert_true(isnan(points.x[1]) && isnan(points.times[1]) && isnan(points.y[2]));
    assert_close(points.times[2], MARCH_1 + HOUR, 0);
    assert_string_equal(input_points_cell(&points, 0, 0), "007");
    assert_null(input_points_cell(&points, 1, 0));
    assert_int_equal(points.column_types[0], OFTString);
    assert_int_equal(points.column_types[4], OFTInteger64);
    input_points_free(&points);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_column_for_each_time),
        cmocka_unit_test(columns_of_several_variables_need_a_choice),
        cmocka_unit_test(a_column_for_each_station),
        cmocka_unit_test(a_file_for_each_station),
        cmocka_unit_test(a_file_for_each_time),
        cmocka_unit_test(ids_join_where_that_is_unambiguous),
        cmocka_unit_test(a_field_is_guessed_only_without_a_rival),
        cmocka_unit_test(points_keep_their_rows_and_columns),
    };
    return cmocka_run_group_tests(tests, start_reading, stop_reading);
}
