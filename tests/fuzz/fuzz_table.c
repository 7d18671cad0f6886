/* Text tables, all the way to readings and points. A form feed starts a table of stations. */
#include "fuzz.h"
#include "input/input.h"

#include <cpl_vsi.h>
#include <math.h>

#define READINGS "/vsimem/readings_1.csv"
#define STATIONS "/vsimem/stations.csv"

static void CPL_STDCALL count_failure(CPLErr level, CPLErrorNum number, const char *message)
{
    (void)number;
    REQUIRE(*message && strcmp(message, "(null)") != 0);
    *(int *)CPLGetErrorHandlerUserData() += level == CE_Failure;
}

static void check_readings(const input_readings *readings)
{
    REQUIRE(readings->station_count > 0 && readings->step_count > 0 && readings->crs);
    for (size_t step = 1; step < readings->step_count; step++)
        REQUIRE(readings->times[step] > readings->times[step - 1]);
    for (size_t station = 0; station < readings->station_count; station++) {
        size_t count = 0;
        for (size_t step = 0; step < readings->step_count; step++) {
            const double value = readings->values[station * readings->step_count + step];
            REQUIRE(!isinf(value));
            count += !isnan(value);
        }
        REQUIRE(count > 0 && isfinite(readings->x[station]) && isfinite(readings->y[station]));
    }
}

static void read_both_ways(const input_options *options)
{
    int failures = 0;
    CPLPushErrorHandlerEx(count_failure, &failures);
    input_readings readings;
    const bool has_readings = input_read_readings((char *[]){READINGS, NULL}, options, &readings);
    if (has_readings)
        check_readings(&readings);
    input_readings_free(&readings);
    input_points points;
    const bool has_points = input_read_points(READINGS, options, &points);
    input_points_free(&points);
    CPLPopErrorHandler();
    REQUIRE(failures == !has_readings + !has_points);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GByte *bytes = (GByte *)text_of(data, size), *second = memchr(bytes, '\f', size);
    const size_t first_size = second ? (size_t)(second - bytes) : size;
    VSIFCloseL(VSIFileFromMemBuffer(READINGS, bytes, first_size, FALSE));
    if (second)
        VSIFCloseL(VSIFileFromMemBuffer(STATIONS, second + 1, size - first_size - 1, FALSE));
    read_both_ways(&(input_options){.stations = second ? STATIONS : NULL,
                                    .tstep = size % 4 == 1 ? "PT1H" : NULL,
                                    .encoding = size % 8 == 2 ? "GBK" : NULL,
                                    .z_multiply = NAN,
                                    .z_increase = NAN});
    VSIUnlink(READINGS);
    VSIUnlink(STATIONS);
    free(bytes);
    return 0;
}
