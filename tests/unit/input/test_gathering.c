/* Covariates, non-detects, -tagg, directions, and what a caller of the library lends. */
#include "reading.h"

#include <cpl_string.h>
#include <ogr_api.h>

static void covariates_are_static_or_vary(void **state)
{
    (void)state;
    const input_readings *readings =
        READ("id,lon,lat,time,rain,radar (mm),sea,h\nA,5,50,2024-03-01,1,0.5,10,100\n"
             "B,6,50,2024-03-01,2,-9999,20,\nA,5,50,2024-03-02,,0.75,10,100\nB,6,50,2024-03-02,4,3,"
             "20,7\n",
             .covfield = "radar,km=sea", .elevfield = "h");
    assert_string_equal(readings->name, "rain");
    assert_int_equal(readings->covariate_count, 2);
    const input_covariate *radar = readings->covariates, *sea = radar + 1;
    assert_true(radar->varies && !sea->varies && isnan(radar->values[2]));
    assert_true(radar->values[0] == 0.5 && radar->values[1] == 0.75 && radar->values[3] == 3);
    assert_true(sea->values[0] == 10 && sea->values[1] == 20 && readings->heights[1] == 7);
    assert_string_equal(sea->name, "km");
    REFUSED("as a covariate", "lon,lat,v,c\n5,50,1,far\n", .covfield = "c");
    REFUSED("(-covfield)", PLAIN_TABLE, .covfield = "c");
}

static void the_station_table_has_covariates_too(void **state)
{
    (void)state;
    const char *stations = put_file("stations.csv", "id,lon,lat,sea\nB,6,50,20\nA,5,50,10\n");
    const char *path = put_file("readings.csv", "station,time,v,radar\nA,2024-03-01,1,5\n"
                                                "B,2024-03-01,2,6\nA,2024-03-02,3,7\n");
    const input_options options = {.stations = stations, .covfield = "sea,radar"};
    input_points points;
    assert_true(input_read_points(path, &options, &points));
    assert_true(points.covariates[0].values[1] == 20 && points.covariates[1].values[2] == 7);
    input_points_free(&points);
    const input_readings *readings = must_succeed(read_files(options));
    assert_true(readings->covariates[0].values[0] == 10 && readings->covariates[1].values[1] == 7);
}

static void non_detects_need_a_rule(void **state)
{
    (void)state;
    const char *text = "lon;lat;v\n5;50;<0,2\n6;50;< 0,5\n7;50;3\n";
    REFUSED("-below", text, NO_FLAGS);
    assert_close(READ(text, .below = "half")->values[1], 0.25, 0);
    assert_noted("2 readings below");
    assert_close(READ(text, .below = "limit")->values[0], 0.2, 0);
    assert_close(READ(text, .below = "zero")->values[0], 0, 0);
    REFUSED("the limit", "lon,lat,v\n5,50,<LOD\n6,50,1\n", .below = "half");
}

/* Two days of hours at three stations. B lacks an hour of the first, and C one of each. */
static const char *put_hours(void)
{
    char text[8192] = "id,lon,lat,time,v\nA,5,50,2024-03-01T03:00,3\n";
    for (int hour = 0; hour < 48; hour++)
        for (int station = 0; station < 3; station++)
            if (hour % 24 != 7 || station == 0 || (station == 1 && hour > 24))
                CPLStrlcat(text,
                           CPLSPrintf("%c,%d,50,2024-03-%02dT%02d:00,%d\n", 'A' + station,
                                      5 + station, 1 + hour / 24, hour % 24, hour),
                           sizeof text);
    return put_file("hours.csv", text);
}

static void a_sum_that_lacks_readings_is_a_gap(void **state)
{
    (void)state;
    put_hours();
    const input_readings *sums = READ_FILES(.tstep = "P1D", .tagg = "sum");
    assert_int_equal(sums->station_count, 2);
    assert_close(value_at(sums, 5, 50, MARCH_1), 23 * 12, 0);
    assert_true(isnan(value_at(sums, 6, 50, MARCH_1)));
    assert_close(value_at(sums, 6, 50, MARCH_1 + DAY), 47 * 24 - 23 * 12, 0);
    put_hours();
    assert_close(value_at(READ_FILES(.tstep = "PT6H", .tagg = "max"), 7, 50, MARCH_1), 5, 0);
    put_hours();
    assert_close(value_at(READ_FILES(.tstep = "P1D", .tagg = "min"), 7, 50, MARCH_1 + DAY), 24, 0);
    put_hours();
    must_fail(read_files((input_options){.tstep = "P1M", .tagg = "sum"}), "no sum");
    REFUSED("-tstep too", PLAIN_TABLE, .tagg = "sum");
}

static void directions_go_the_short_way_round(void **state)
{
    (void)state;
    const char *text =
        "id,lon,lat,time,v\nA,5,50,2024-03-01T01:00,350\nA,5,50,2024-03-01T02:00,20\n"
        "B,6,50,2024-03-01T01:00,340\nC,6,50,2024-03-01T01:00,10\n"
        "D,7,50,2024-03-01T01:00,90\nD,7,50,2024-03-01T02:00,270\n";
    const input_readings *readings = READ(text, .tstep = "P1D", .are_directions = true);
    assert_int_equal(readings->station_count, 2);
    assert_close(readings->values[0], 5, 1e-12);
    assert_close(readings->values[1], 355, 1e-12);
    REFUSED("no sum", text, .tstep = "P1D", .tagg = "sum", .are_directions = true);
}

static void an_array_in_memory_is_a_table(void **state)
{
    (void)state;
    const double times[] = {MARCH_1 + HOUR, MARCH_1 + 13 * DAY + HOUR};
    const double values[] = {1.5, 4, -2, NAN, 3, 0.25};
    const int32_t codes[] = {0, 1, 2};
    const char *const ids[] = {"A", "B", "C"};
    const char *const places[] = {"POINT (5.5 50)", "POINT (6 51.25)", "POINT (-7 52)"};
    const GDALKPIColumn columns[] = {{"station", NULL, GDAL_KPI_TEXT, codes, 3, 2, ids, 3},
                                     {"place", NULL, GDAL_KPI_WKT, codes, 3, 2, places, 3},
                                     {"time", NULL, GDAL_KPI_LOCAL_TIME, times, 2, 1, NULL, 0},
                                     {"t", "K", GDAL_KPI_REAL, values, 6, 1, NULL, 0}};
    const lent_source lent = {.name = "frame",
                              .table = &(GDALKPITable){6, 4, columns, "EPSG:4326"}};
    const input_options options = {.lent = &lent, .tz = "+01:00", .z_multiply = NAN};
    input_readings readings;
    assert_true(input_read_readings((char *[]){"frame", NULL}, &options, &readings));
    assert_plain(&readings);
    assert_string_equal(readings.units, "K");
    assert_null(readings.files[0]);
    input_readings_free(&readings);
}

static void a_lent_layer_keeps_its_filter(void **state)
{
    (void)state;
    GDALDatasetH dataset =
        GDALOpenEx(put_file("a.csv", PLAIN_TABLE), GDAL_OF_VECTOR, NULL, NULL, NULL);
    const lent_source lent = {.name = "a", .layer = GDALDatasetGetLayer(dataset, 0)};
    OGR_L_SetAttributeFilter(lent.layer, "station <> 'B'");
    const input_options options = {.lent = &lent, .where = "station <> 'C'", .z_multiply = NAN};
    input_readings readings;
    assert_true(input_read_readings((char *[]){"a", NULL}, &options, &readings));
    assert_int_equal(readings.station_count, 1);
    assert_int_equal(OGR_L_GetFeatureCount(lent.layer, TRUE), 4);
    input_readings_free(&readings);
    GDALClose(dataset);
    read_files((input_options){NO_FLAGS});
}

static void mark_east(void *context, OGRSpatialReferenceH crs, size_t count, const double *x,
                      const double *y, bool *is_distant)
{
    (void)context, (void)crs, (void)y;
    for (size_t i = 0; i < count; i++)
        is_distant[i] = x[i] > 6;
}

static int CPL_STDCALL cancel(double done, const char *message, void *data)
{
    (void)message, (void)data;
    return done == 1;
}

static void a_large_input_sheds_distant_stations_and_can_be_cancelled(void **state)
{
    (void)state;
    double times[1000];
    for (int i = 0; i < 1000; i++)
        times[i] = MARCH_1 + i * HOUR;
    double x[400];
    for (int i = 0; i < 400; i++)
        x[i] = i / 4.0;
    const GDALKPIColumn columns[] = {{"lon", NULL, GDAL_KPI_REAL, x, 400, 1, NULL, 0},
                                     {"lat", NULL, GDAL_KPI_REAL, x, 1, 1, NULL, 0},
                                     {"time", NULL, GDAL_KPI_TIME, times, 1000, 400, NULL, 0},
                                     {"value", NULL, GDAL_KPI_REAL, x, 7, 1, NULL, 0}};
    const lent_source lent = {.name = "a", .table = &(GDALKPITable){400000, 4, columns, NULL}};
    input_options options = {.lent = &lent, .mark_distant = mark_east, .z_multiply = NAN};
    input_readings readings;
    assert_true(input_read_readings((char *[]){"a", NULL}, &options, &readings));
    assert_int_equal(readings.station_count, 25);
    assert_close(value_at(&readings, 6, 0, times[999]), x[(999 * 400 + 24) % 7], 0);
    input_readings_free(&readings);
    options.progress = cancel;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    assert_false(input_read_readings((char *[]){"a", NULL}, &options, &readings));
    assert_int_equal(CPLGetLastErrorNo(), CPLE_UserInterrupt);
    CPLPopErrorHandler();
    input_readings_free(&readings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(covariates_are_static_or_vary),
        cmocka_unit_test(the_station_table_has_covariates_too),
        cmocka_unit_test(non_detects_need_a_rule),
        cmocka_unit_test(a_sum_that_lacks_readings_is_a_gap),
        cmocka_unit_test(directions_go_the_short_way_round),
        cmocka_unit_test(an_array_in_memory_is_a_table),
        cmocka_unit_test(a_lent_layer_keeps_its_filter),
        cmocka_unit_test(a_large_input_sheds_distant_stations_and_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, start_reading, stop_reading);
}
