/* Layouts: their text, and what the providers' files hold beyond the samples. */
#include "input/layouts/layout.h"
#include "reading.h"

#include <cpl_error.h>

static void a_malformed_layout_is_refused_with_its_line(void **state)
{
    (void)state;
    const char *const faults[] = {"colums = A",        "columns = A 1-4, B", "columns = A 9-4",
                                  "divide = ten",      "just words",         "[table]",
                                  "TMAX: id = A",      "repeat = DAY, 31",   "zone = Berlin",
                                  "separator = comma", "variable = WHAT"};
    CPLPushErrorHandler(CPLQuietErrorHandler);
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        char text[200];
        snprintf(text, sizeof text, "# a comment\r\ngaps = 1,\r\n  2\r\n%s\r\nunits = m\r\n",
                 faults[i]);
        input_layout layout;
        assert_false(layout_parse(&layout, "my.txt", text));
        assert_non_null(strstr(CPLGetLastErrorMsg(), "my.txt, line 4: "));
        layout_free(&layout);
    }
    CPLPopErrorHandler();
}

static void ghcn_keeps_its_numbers_where_it_was_read_without_the_layout(void **state)
{
    (void)state;
    const char *text =
        "STATION,DATE,LATITUDE,LONGITUDE,TMAX,TMAX_ATTRIBUTES\n"
        "A,2024-03-01,50,5,\"  105\",\",,E\"\nB,2024-03-01,50,6,\"  555\",\",I,E\"\n";
    assert_close(READ(text, .zfield = "TMAX")->values[1], 555, 0);
    assert_noted("-layout ghcn-daily");
    assert_noted("TMAX_ATTRIBUTES marks");
    const input_readings *readings = READ(text, .layout = "ghcn-daily");
    assert_true(readings->station_count == 1 && readings->values[0] == 10.5);
    assert_string_equal(readings->units, "degC");
    REFUSED("unpacked already",
            "STATION,DATE,LATITUDE,LONGITUDE,TMAX,TMAX_ATTRIBUTES\nA,2024-03-01,50,5,10.5,\n",
            .layout = "ghcn-daily");
}

static void a_file_without_a_header_is_known_as_a_spreadsheet_saves_it(void **state)
{
    (void)state;
    const char *stations = put_file("list.csv", "id,lon,lat\nXXC00000001,5,50\n");
    const input_readings *readings =
        READ("\"XXC00000001\"; 20240301;\"TMAX\";105;;;E;\nXXC00000001;20240302;tmax;115;;;E;\n",
             .stations = stations, .zfield = "TMAX");
    assert_close(value_at(readings, 5, 50, MARCH_1 + DAY), 11.5, 0);
    REFUSED("line 1 holds data", "A,2024-03-01,TMAX,5.5,E\nA,2024-03-02,TMAX,6.5,E\n",
            .zfield = "TMAX");
}

static void gsod_has_lost_thousands_and_zeros_that_are_none(void **state)
{
    (void)state;
    const char *text = "STATION,DATE,LATITUDE,LONGITUDE,STP,PRCP,PRCP_ATTRIBUTES,FRSHTT\n"
                       "1,2024-03-01,50,5,007.8,0.00,G,0\n2,2024-03-01,50,6,990.2,0.00,I,0\n3,2024-"
                       "03-01,50,7,999.9,99.99,,0\n";
    const input_readings *readings = READ(text, .zfield = "STP");
    assert_int_equal(readings->station_count, 2);
    assert_close(readings->values[0], 1007.8, 1e-12);
    assert_int_equal(READ(text, .zfield = "PRCP")->station_count, 1);
    assert_int_equal(READ(text, .zfield = "PRCP", .srcnodata = "99.99")->station_count, 2);
}

static void isd_is_read_from_its_own_lines(void **state)
{
    (void)state;
    const char *stations =
        put_file("isd-history.txt", "Station history\n\n USAF = Air Force station ID\n\n"
                                    "USAF   WBAN  STATION NAME                  CTRY ST CALL  LAT  "
                                    "   LON      ELEV(M) BEGIN    END\n\n"
                                    "990000 99999 NOWHERE 2                                        "
                                    "                    20120127 20120127\n"
                                    "990010 99999 BETA FIELD                    XX   AA XBET  "
                                    "+50.500 -011.000 +0029.6 19440101 20250507\n");
    put_file("990010-99999-2024", "0000990010999992024030106004+50500-011000FM-12+"
                                  "002999999V0202701N015919999999N0000001N9-00781+99999102001\n"
                                  "0000990010999992024030107004+50500-011000FM-12+"
                                  "002999999V0202701N015919999999N0000001N9+04503+99999102001\n");
    const input_readings *readings =
        READ_FILES(.stations = stations, .zfield = "TMP", .elevfield = "ELEV");
    assert_int_equal(readings->step_count, 1);
    assert_close(value_at(readings, -11, 50.5, MARCH_1 + 6 * HOUR), -7.8, 0);
    assert_close(readings->heights[0], 29.6, 0);
}

static void usgs_sites_have_their_own_columns_and_zones(void **state)
{
    (void)state;
    const char *stations = put_file("sites.csv", "id,lon,lat\n01,5,50\n02,6,50\n03,7,50\n");
    put_file(
        "iv.txt",
        "# three "
        "sites\nagency_cd\tsite_no\tdatetime\ttz_cd\t7_00065\t7_00065_"
        "cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
        "USGS\t01\t2024-03-01 00:00\tEST\t1.5\tA\n#\n"
        "agency_cd\tsite_no\tdatetime\ttz_cd\t8_00060\t8_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
        "USGS\t02\t2024-03-01 00:00\tEST\t20\tA\nUSGS\t02\t2024-03-01 01:00\tEST\tIce\tP\n"
        "agency_cd\tsite_no\tdatetime\ttz_cd\t9_00065\t9_00065_cd\t10_00060\t10_00060_"
        "cd\n5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s\n"
        "USGS\t03\t2024-02-29 23:00\tCST\t2.5\tA\t30\tA:e\n");
    const input_readings *readings = READ_FILES(.stations = stations, .zfield = "00060");
    assert_true(readings->station_count == 2 && readings->step_count == 1);
    assert_close(value_at(readings, 7, 50, MARCH_1 + 5 * HOUR), 30, 0);
    assert_no_warning();
}

static void a_users_list_may_have_other_ids_than_the_provider(void **state)
{
    (void)state;
    const char *stations = put_file("mine.csv", "code,lon,lat\nXX01A,5,50\nXX02A,6,50\n");
    put_file("eea.csv", "Countrycode,AirQualityStationEoICode,SamplingPoint,AirPollutant,"
                        "Concentration,DatetimeBegin,Validity\n"
                        "XX,XX01A,SPO.1,NO2,12.5,2024-03-01 01:00:00 "
                        "+01:00,1\nXX,XX02A,SPO.2,NO2,0.5,2024-03-01 01:00:00 +01:00,2\n");
    assert_close(value_at(READ_FILES(.stations = stations, .layout = "eea"), 6, 50, MARCH_1), 0.5,
                 0);
}

static void an_order_of_ghcn_is_not_unpacked_again(void **state)
{
    (void)state;
    const input_readings *readings =
        READ("STATION,NAME,LATITUDE,LONGITUDE,DATE,TMAX,TMAX_ATTRIBUTES\n"
             "A,ALPHA,50,5,2024-03-01,45,\",,E\"\nB,BETA,50,6,2024-03-01,99,\",I,E\"\n",
             .layout = "ghcn-daily");
    assert_true(readings->station_count == 1 && readings->values[0] == 45);
    assert_true(!readings->units || !*readings->units);
}

static void isd_has_its_rain_in_any_of_four_cells(void **state)
{
    (void)state;
    const char *text =
        "STATION,DATE,LATITUDE,LONGITUDE,REPORT_TYPE,AA1,AA2,AA3\n"
        "1,2024-03-01T06:00:00,50,5,FM-12,\"24,0050,9,1\",,\n"
        "2,2024-03-01T06:00:00,50,6,FM-12,\"06,0010,9,3\",\"24,0125,9,1\",\n"
        "3,2024-03-01T06:00:00,50,7,FM-12,\"06,0020,9,1\",\"12,0030,9,1\",\"24,0900,9,3\"\n";
    const input_readings *readings = READ(text, .zfield = "RAIN_24H");
    assert_int_equal(readings->station_count, 2);
    assert_close(value_at(readings, 6, 50, MARCH_1 + 6 * HOUR), 12.5, 0);
    assert_close(value_at(READ(text, .zfield = "RAIN_12H"), 7, 50, MARCH_1 + 6 * HOUR), 3, 0);
}

static void a_second_usgs_series_of_one_parameter_is_told_apart(void **state)
{
    (void)state;
    const char *text = "agency_cd\tsite_no\tlon\tlat\tdatetime\t7_00060_00003\t8_00060_00003\n"
                       "5s\t15s\t9s\t9s\t20d\t14n\t14n\nUSGS\t01\t5\t50\t2024-03-01\t20\t30\n";
    assert_close(READ(text, .zfield = "00060")->values[0], 20, 0);
    assert_warned("not 8_00060_00003");
    assert_close(READ(text, .zfield = "7_00060_00003")->values[0], 20, 0);
    assert_close(READ(text, .zfield = "8_00060_00003")->values[0], 30, 0);
}

static void a_daily_mean_of_the_eea_keeps_its_date(void **state)
{
    (void)state;
    const char *stations = put_file("points.csv", "id,lon,lat\nXX/1,5,50\nXX/2,6,50\n");
    const input_readings *readings =
        READ("Samplingpoint,Pollutant,Start,Value,Unit,AggType,Validity\n"
             "XX/1,5,2024-03-01 00:00:00,16,ug.m-3,day,1\n"
             "XX/2,5,2024-03-01 06:00:00,17,ug.m-3,hour,1\n",
             .stations = stations, .layout = "eea");
    assert_close(value_at(readings, 5, 50, MARCH_1), 16, 0);
    assert_close(value_at(readings, 6, 50, MARCH_1 + 5 * HOUR), 17, 0);
    assert_warned("AggType names: day, hour");
}

static void a_station_that_isd_cannot_place_is_not_put_in_the_sea(void **state)
{
    (void)state;
    const char *stations = put_file("isd-history.csv", "USAF,WBAN,STATION NAME,LAT,LON\n"
                                                       "990000,99999,NOWHERE,+00.000,+000.000\n"
                                                       "990010,99999,BETA,+00.000,+011.000\n");
    const input_readings *readings =
        READ("id,value\n99000099999,1.5\n99001099999,2.5\n", .stations = stations);
    assert_true(readings->station_count == 1 && readings->values[0] == 2.5);
    assert_warned("99000099999");
}

static void dwd_has_a_code_for_clouds_that_cannot_be_seen(void **state)
{
    (void)state;
    const char *stations = put_file("list.csv", "id,lon,lat\n1,5,50\n2,6,50\n");
    const input_readings *readings =
        READ("STATIONS_ID;MESS_DATUM;V_S1_NS;eor\n1;2024030100; -1;eor\n2;2024030100;  7;eor\n",
             .stations = stations, .zfield = "V_S1_NS");
    assert_true(readings->station_count == 1 && readings->values[0] == 7);
    assert_string_equal(readings->units, "okta");
}

static void a_layout_may_end_its_lines_with_returns(void **state)
{
    (void)state;
    input_layout layout;
    assert_true(layout_parse(&layout, "my.txt", "# a comment\rdivide = 10\runits = m\r"));
    assert_string_equal(layout_text((layout_form){&layout, 1}, KEY_DIVIDE, NULL), "10");
    layout_free(&layout);
}

static void some_columns_of_isd_are_known_by_their_cells(void **state)
{
    (void)state;
#define HEAD "STATION,DATE,LATITUDE,LONGITUDE,TMP\n1,2024-03-01T06:00:00,50,5,"
    assert_close(READ(HEAD "\"+0260,1\"\n", .zfield = "TMP")->values[0], 26, 0);
    assert_close(READ(HEAD "\"-0078,5\"\n", .zfield = "TMP")->values[0], -7.8, 0);
    assert_close(READ(HEAD "\"260,1\"\n", .zfield = "TMP")->values[0], 260.1, 0);
    assert_not_noted("isd");
#undef HEAD
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_malformed_layout_is_refused_with_its_line),
        cmocka_unit_test(ghcn_keeps_its_numbers_where_it_was_read_without_the_layout),
        cmocka_unit_test(a_file_without_a_header_is_known_as_a_spreadsheet_saves_it),
        cmocka_unit_test(gsod_has_lost_thousands_and_zeros_that_are_none),
        cmocka_unit_test(isd_is_read_from_its_own_lines),
        cmocka_unit_test(usgs_sites_have_their_own_columns_and_zones),
        cmocka_unit_test(a_users_list_may_have_other_ids_than_the_provider),
        cmocka_unit_test(an_order_of_ghcn_is_not_unpacked_again),
        cmocka_unit_test(isd_has_its_rain_in_any_of_four_cells),
        cmocka_unit_test(a_second_usgs_series_of_one_parameter_is_told_apart),
        cmocka_unit_test(a_daily_mean_of_the_eea_keeps_its_date),
        cmocka_unit_test(a_station_that_isd_cannot_place_is_not_put_in_the_sea),
        cmocka_unit_test(dwd_has_a_code_for_clouds_that_cannot_be_seen),
        cmocka_unit_test(a_layout_may_end_its_lines_with_returns),
        cmocka_unit_test(some_columns_of_isd_are_known_by_their_cells),
    };
    return cmocka_run_group_tests(tests, start_reading, stop_reading);
}
