/* Tables as some trades write them. */
#include "reading.h"

static void equal_values_of_different_rows_all_count(void **state)
{
    (void)state;
    const char *text = "lon,lat,date,hour,value\n5,50,2024-03-01,0,0\n5,50,2024-03-01,1,0\n5,50,"
                       "2024-03-01,2,0\n5,50,2024-03-01,3,8\n";
    assert_close(READ(text, .tfield = "none")->values[0], 2, 0);
    assert_close(READ(text, .tfield = "date")->values[0], 2, 0);
    assert_close(READ("lon,lat,core,value\n5,50,a,0\n5,50,b,0\n5,50,c,9\n", NO_FLAGS)->values[0], 3,
                 0);
}

static void an_empty_code_reads_blanks_as_zero(void **state)
{
    (void)state;
    const char *text = "lon,lat,value\n5,50,\n6,50,T\n7,50,NA\n8,50,4\n";
    assert_int_equal(READ(text, .srczero = "")->station_count, 2);
    assert_noted("1 empty cell as 0");
    assert_int_equal(READ(text, .srczero = "T,")->station_count, 3);
    assert_int_equal(READ(text, .srczero = "T")->station_count, 2);
    assert_int_equal(
        READ("lon,lat,year,month,d1,d2,d3,d4,d5,d6,d7,d8,d9,d10,d11,d12,d13,d14,d15,d16,"
             "d17,d18,d19,d20,d21,d22,d23,d24,d25,d26,d27,d28,d29,d30,d31\n"
             "5,50,2024,2,3,,,,,,,,,,,,,,,,,,,,,,,,,,,,,,\n",
             .srczero = "")
            ->step_count,
        29);
}

static void short_names_make_a_whole_time(void **state)
{
    (void)state;
    assert_close(READ("lon,lat,YR,MO,DA,HR,MI,T\n5,50,2024,3,2,14,30,1\n", .zfield = "T")->times[0],
                 MARCH_1 + DAY + 14.5 * HOUR, 0);
    assert_close(READ("lon,lat,YR,MO,JJ,HR,T\n5,50,2024,3,2,14,1\n", .zfield = "T")->times[0],
                 MARCH_1 + DAY + 14 * HOUR, 0);
}

static void a_geo_eas_table_has_its_names_in_lines(void **state)
{
    (void)state;
    const input_readings *readings = READ(
        "Holes, 1987\r\n3\r\nEasting\r\nNorthing   m\r\nGold grade\r\n 5 50 1.5\r\n\r\n6\t51 2\r\n",
        .a_srs = "local");
    assert_true(readings->station_count == 2 && readings->y[1] == 51 && readings->values[0] == 1.5);
    assert_string_equal(readings->name, "Gold grade");
    REFUSED("line 7: 2 cells", "Holes\n3\nX\nY\nAu\n5 50 1\n6 51\n", .a_srs = "local");
}

static void points_of_the_compass_are_directions(void **state)
{
    (void)state;
    const char *text = "lon,lat,value\n5,50,N\n6,50,sse\n7,50,West-northwest\n8,50,calm\n";
    const input_readings *readings = READ(text, .are_directions = true);
    assert_memory_equal(readings->values, ((double[]){0, 157.5, 292.5}), 3 * sizeof(double));
    assert_warned("calm");
    REFUSED("-kind direction", text, NO_FLAGS);
}

#define WELL(id, x, other_x, level)                                                                \
    "Well,X,Y,Start\n" id "," x ",50,01-01-2014\n" id "," other_x                                  \
    ",50,01-01-2020\n\nWell,Date,Level,Remark\n" id ",2024-03-01," level ",\n" id                  \
    ",2024-03-02,0,\n\n"

static void a_table_above_the_readings_gives_their_position(void **state)
{
    (void)state;
    const input_readings *readings =
        READ(WELL("A", "5", "5", "1") WELL("B", "6", "6", "2") WELL("C", "7", "8", "3"),
             .zfield = "Level", .a_srs = "local");
    assert_int_equal(readings->station_count, 2);
    assert_close(value_at(readings, 5, 50, MARCH_1), 1, 0);
    assert_close(value_at(readings, 6, 50, MARCH_1), 2, 0);
    assert_warned("2 readings without a position");
}

static void the_flag_of_an_eea_table_is_found_among_its_many_labels(void **state)
{
    (void)state;
    READ(
        "lon,lat,Country,Namespace,AirQualityNetwork,AirQualityStation,AirQualityStationEoICode,"
        "Point,Process,Sample,AirPollutant,AirPollutantCode,Averaging,Unit,Concentration,Validity\n"
        "5,50,a,b,c,d,e,f,g,h,i,j,k,l,1.5,1\n6,50,a,b,c,D,E,f,g,h,i,j,k,l,2.5,-1\n",
        .zfield = "Concentration");
    assert_noted("Validity marks");
    assert_not_noted("AirQualityStation marks");
}

static void the_eea_metadata_join_by_country_and_point(void **state)
{
    (void)state;
    const char *stations = put_file(
        "list.csv", "Country,Air Quality Station EoI Code,Sampling Point "
                    "Id,Longitude,Latitude\nGermany,DE01,SPO-1,5,50\nAustria,AT01,SPO-1,15,48\n");
    assert_close(READ("Samplingpoint,Pollutant,Start,Value,Unit,AggType,Validity\nAT/"
                      "SPO-1,5,2024-03-01 00:00:00,10,ug.m-3,day,1\n",
                      .layout = "eea", .stations = stations)
                     ->x[0],
                 15, 0);
}

static void what_was_not_measured_is_named_or_left_out(void **state)
{
    (void)state;
    const char *stations = put_file("list.csv", "id,lon,lat\nXXC00000001,5,50\n");
    READ("XXC00000001,20240301,PRCP,0,P,,7,\nXXC00000001,20240302,PRCP,0,T,,7,\n",
         .stations = stations);
    assert_noted("presumes 1 reading");
    assert_int_equal(
        READ("STATION,DATE,LATITUDE,LONGITUDE,REPORT_TYPE,CIG\nA,2024-03-01T00:00:00,50,5,FM-15,"
             "\"22000,1,9,N\"\nB,2024-03-01T00:00:00,50,6,FM-15,\"00900,1,9,N\"\n",
             .zfield = "CIG")
            ->station_count,
        1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_values_of_different_rows_all_count),
        cmocka_unit_test(an_empty_code_reads_blanks_as_zero),
        cmocka_unit_test(short_names_make_a_whole_time),
        cmocka_unit_test(a_geo_eas_table_has_its_names_in_lines),
        cmocka_unit_test(points_of_the_compass_are_directions),
        cmocka_unit_test(a_table_above_the_readings_gives_their_position),
        cmocka_unit_test(the_flag_of_an_eea_table_is_found_among_its_many_labels),
        cmocka_unit_test(the_eea_metadata_join_by_country_and_point),
        cmocka_unit_test(what_was_not_measured_is_named_or_left_out),
    };
    return cmocka_run_group_tests(tests, start_reading, stop_reading);
}
