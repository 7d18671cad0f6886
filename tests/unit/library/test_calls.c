/* libgdal_kpi as its callers see it: lent inputs, tables that come back, errors and cancelling. */
#include "lent_network.h"
#include "unit.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <ogr_srs_api.h>

#define MODEL "/vsimem/calls/m.kpi"
#define TRIANGLE "POLYGON((10 45,14 45,10 48,10 45))"

static lent_network network;
static int errors;

static void CPL_STDCALL count_errors(CPLErr level, CPLErrorNum number, const char *message)
{
    (void)number;
    (void)message;
    errors += level == CE_Failure;
}

static void assert_refused(bool failed, const char *words)
{
    assert_true(failed);
    assert_int_equal(errors, 1);
    if (!strstr(CPLGetLastErrorMsg(), words))
        fail_msg("'%s' lacks '%s'", CPLGetLastErrorMsg(), words);
    errors = 0;
}

/* Takes over the options. */
static void fit(const char *model, GDALKPIOptions *options)
{
    GDALKPIResult *result = GDALKPIFit(model, network_names, options);
    GDALKPIOptionsFree(options);
    if (!result)
        fail_msg("%s", CPLGetLastErrorMsg());
    assert_non_null(strstr(GDALKPIResultGetJSON(result), "\"steps\": 8"));
    assert_non_null(GDALKPIResultGetAccount(result)[0]);
    GDALKPIResultFree(result);
}

static const void *column_of(const GDALKPITable *table, const char *name, GDALKPIColumnType type)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (strcmp(table->columns[i].name, name) == 0 && table->columns[i].type == type)
            return table->columns[i].values;
    fail_msg("no column %s of that type", name);
    return NULL;
}

static void an_array_is_fitted_and_its_readings_come_back(void **state)
{
    (void)state;
    fit(MODEL, network_options(&network, "fit", "-overwrite"));
    const GDALKPIColumn columns[] = {
        {"lon", NULL, GDAL_KPI_REAL, network.lon, STATIONS, 1, NULL, 0},
        {"lat", NULL, GDAL_KPI_REAL, network.lat, STATIONS, 1, NULL, 0}};
    const GDALKPITable places = {STATIONS, 2, columns, NULL};
    GDALKPIOptions *options = GDALKPIOptionsNew("sample", NULL);
    assert_true(GDALKPIOptionsLendTable(options, "places", &places));
    GDALKPIResult *result = GDALKPISample(NULL, MODEL, "places", options);
    const GDALKPITable *samples = GDALKPIResultGetTable(result, "samples");
    assert_int_equal(samples->row_count, STATIONS * STEPS);
    const int64_t *place = column_of(samples, "place", GDAL_KPI_INTEGER);
    const double *time = column_of(samples, "time", GDAL_KPI_TIME);
    const double *value = column_of(samples, "value", GDAL_KPI_REAL);
    for (int row = 0; row < STATIONS * STEPS; row++) {
        assert_int_equal(place[row], row / STEPS);
        assert_close(time[row], network.times[row % STEPS], 0);
        assert_close(value[row], network.values[row], 1e-9);
    }
    assert_null(GDALKPIResultGetTable(result, "places"));
    GDALKPIResultFree(result);
    GDALKPIOptionsFree(options);
}

static void validation_gives_stations_whose_errors_add_up_to_its_score(void **state)
{
    (void)state;
    GDALKPIOptions *options = network_options(&network, "validate", "-folds 3");
    GDALKPIResult *result = GDALKPIValidate(network_names, options);
    const GDALKPITable *stations = GDALKPIResultGetTable(result, "stations");
    assert_int_equal(stations->row_count, STATIONS);
    assert_non_null(strstr(stations->crs, "WGS 84"));
    const double *rmse = column_of(stations, "rmse", GDAL_KPI_REAL);
    double squares = 0;
    for (int i = 0; i < STATIONS; i++) {
        assert_true(i == 0 || rmse[i] <= rmse[i - 1]);
        squares += rmse[i] * rmse[i];
    }
    const char *score = strstr(strstr(GDALKPIResultGetJSON(result), "\"spline\""), "\"rmse\": ");
    assert_close(CPLAtof(score + strlen("\"rmse\": ")), sqrt(squares / STATIONS), 1e-12);
    assert_non_null(strstr(GDALKPIResultGetText(result), "Worst stations"));
    GDALKPIResultFree(result);
    GDALKPIOptionsFree(options);
}

static void a_border_is_the_same_as_a_table_a_layer_and_a_dataset(void **state)
{
    (void)state;
    const char *const labels[] = {TRIANGLE};
    const GDALKPIColumn column = {"shape", NULL, GDAL_KPI_WKT, (int32_t[]){0}, 1, 1, labels, 1};
    const GDALKPITable table = {1, 1, &column, "EPSG:4326"};
    GDALDatasetH dataset = GDALOpenEx(
        "{\"type\": \"Polygon\", \"coordinates\": [[[10, 45], [14, 45], [10, 48], [10, 45]]]}",
        GDAL_OF_VECTOR, NULL, NULL, NULL);
    const char *const models[] = {"/vsimem/calls/table.kpi", "/vsimem/calls/layer.kpi",
                                  "/vsimem/calls/dataset.kpi"};
    for (int i = 0; i < 3; i++) {
        GDALKPIOptions *options = network_options(&network, "fit", "-border region");
        assert_true(
            i == 0   ? GDALKPIOptionsLendTable(options, "region", &table)
            : i == 1 ? GDALKPIOptionsLendLayer(options, "region", GDALDatasetGetLayer(dataset, 0))
                     : GDALKPIOptionsLendDataset(options, "region", dataset));
        fit(models[i], options);
        assert_true(same_bytes(models[i], models[0]));
    }
    fit(MODEL, network_options(&network, "fit", "-overwrite"));
    assert_false(same_bytes(MODEL, models[0]));
    GDALClose(dataset);
}

static void a_raster_in_memory_serves_as_dem_and_as_like(void **state)
{
    (void)state;
    GDALDatasetH raster = GDALCreate(GDALGetDriverByName("MEM"), "", 4, 3, 1, GDT_Float32, NULL);
    float heights[] = {0, 100, 900, 300, 800, 200, 0, 700, 50, 600, 400, 10};
    GDALSetGeoTransform(raster, (double[]){10, 1, 0, 48, 0, -1});
    GDALSetProjection(raster, SRS_WKT_WGS84_LAT_LONG);
    assert_int_equal(GDALDatasetRasterIO(raster, GF_Write, 0, 0, 4, 3, heights, 4, 3, GDT_Float32,
                                         1, NULL, 0, 0, 0),
                     CE_None);
    GDALKPIOptions *options =
        network_options(&network, "fit", "-overwrite -dem terrain -like terrain");
    assert_true(GDALKPIOptionsLendDataset(options, "terrain", raster));
    fit(MODEL, options);
    GDALKPIResult *result = GDALKPIInfo(MODEL, NULL);
    assert_non_null(strstr(GDALKPIResultGetText(result), "4 x 3 cells of 1 x 1"));
    assert_non_null(strstr(GDALKPIResultGetJSON(result), "\"name\": \"elevation\""));
    GDALKPIResultFree(result);
    assert_int_equal(GDALGetRasterXSize(raster), 4); /* it is still open */
    GDALClose(raster);
}

typedef struct {
    int calls, stop_at;
    double done;
} watcher;

static int CPL_STDCALL watch(double done, const char *message, void *context)
{
    (void)message;
    watcher *seen = context;
    assert_true(done >= seen->done && done <= 1);
    seen->done = done;
    return ++seen->calls != seen->stop_at;
}

static void a_cancel_at_any_moment_leaves_the_old_model(void **state)
{
    (void)state;
    fit("/vsimem/calls/old.kpi", network_options(&network, "fit", "-name old"));
    fit(MODEL, network_options(&network, "fit", "-overwrite -name old"));
    GDALKPIOptions *options = network_options(&network, "fit", "-overwrite");
    watcher whole = {0};
    GDALKPIOptionsSetProgress(options, watch, &whole);
    GDALKPIResultFree(GDALKPIFit("/vsimem/calls/new.kpi", network_names, options));
    assert_close(whole.done, 1, 0);
    for (int part = 0; part <= 4; part++) {
        watcher seen = {.stop_at = 1 + (whole.calls - 1) * part / 4};
        GDALKPIOptionsSetProgress(options, watch, &seen);
        assert_refused(!GDALKPIFit(MODEL, network_names, options), "cancelled");
        assert_int_equal(CPLGetLastErrorNo(), CPLE_UserInterrupt);
        assert_int_equal(seen.calls, seen.stop_at);
        assert_true(same_bytes(MODEL, "/vsimem/calls/old.kpi"));
    }
    GDALKPIOptionsFree(options);
}

static void a_wrong_call_is_one_error(void **state)
{
    (void)state;
    assert_refused(!GDALKPIOptionsNew("fitt", NULL), "unknown command");
    assert_refused(!network_options(&network, "fit", "-tr 1 2 3"), "'3' is no option");
    assert_refused(!network_options(&network, "fit", "--config A B"), "CPLSetConfigOption");
    assert_null(CPLGetConfigOption("A", NULL));
    assert_refused(!GDALKPIFit(MODEL, NULL, NULL), "lacks the name");
    assert_refused(!GDALKPISample("out.csv", NULL, "in.csv", NULL), "lacks the name");

    GDALKPIOptions *options = network_options(&network, "fit", "-overwrite -dem network");
    assert_refused(!GDALKPIInfo(MODEL, options), "made for fit");
    assert_refused(!GDALKPIFit(MODEL, network_names, options), "network is no raster");
    assert_refused(!GDALKPIOptionsLendTable(options, "network", &network.table), "already lent");
    GDALKPIColumn column = {"id", NULL, GDAL_KPI_TEXT, (int32_t[]){0, 1}, 2, 1, network_names, 1};
    assert_refused(!GDALKPIOptionsLendTable(options, "t", &(GDALKPITable){2, 1, &column, NULL}),
                   "no label 1");
    assert_refused(!GDALKPIOptionsLendTable(options, "t", &(GDALKPITable){3, 1, &column, NULL}),
                   "evenly");
    GDALKPIOptionsFree(options);
}

static void each_listed_flag_is_taken_with_its_arity(void **state)
{
    (void)state;
    const char *const commands[] = {"fit", "validate", "sample", "info", "style", "preview"};
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        GDALKPIFlag flag;
        int index = 0;
        for (; GDALKPIGetFlag(commands[i], index, &flag); index++) {
            const char *words[] = {CPLSPrintf("-%s", flag.name), "1", "2", "3", "4", NULL};
            words[flag.arity + 1] = NULL;
            GDALKPIOptions *options = GDALKPIOptionsNew(commands[i], words);
            assert_non_null(options);
            GDALKPIOptionsFree(options);
        }
        assert_true(index > 3);
    }
}

int main(void)
{
    GDALAllRegister();
    CPLSetErrorHandler(count_errors);
    network_make(&network, 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_array_is_fitted_and_its_readings_come_back),
        cmocka_unit_test(validation_gives_stations_whose_errors_add_up_to_its_score),
        cmocka_unit_test(a_border_is_the_same_as_a_table_a_layer_and_a_dataset),
        cmocka_unit_test(a_raster_in_memory_serves_as_dem_and_as_like),
        cmocka_unit_test(a_cancel_at_any_moment_leaves_the_old_model),
        cmocka_unit_test(a_wrong_call_is_one_error),
        cmocka_unit_test(each_listed_flag_is_taken_with_its_arity)};
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    GDALDestroy();
    return failed;
}
