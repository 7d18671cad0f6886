/* The text of a layout, and after a form feed a file to read by it. */
#include "fuzz.h"
#include "input/input.h"

#include <cpl_vsi.h>
#include <math.h>

#define LAYOUT "/vsimem/layout.txt"
#define READINGS "/vsimem/readings.txt"

static void CPL_STDCALL count_failure(CPLErr level, CPLErrorNum number, const char *message)
{
    (void)number;
    REQUIRE(*message && strcmp(message, "(null)") != 0);
    *(int *)CPLGetErrorHandlerUserData() += level == CE_Failure;
}

/* GDAL takes a CRS for the name of a file or a URL, which a fuzzer must not make up. */
static bool names_crs(const char *text)
{
    while (*text && !STARTS_WITH_CI(text, "crs"))
        text++;
    return *text != '\0';
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GByte *bytes = (GByte *)text_of(data, size), *second = memchr(bytes, '\f', size);
    const size_t first_size = second ? (size_t)(second - bytes) : size;
    const bool is_plain = !memchr(bytes, '\0', first_size) && !names_crs((const char *)bytes);
    VSIFCloseL(VSIFileFromMemBuffer(LAYOUT, bytes, is_plain ? first_size : 0, FALSE));
    VSIFCloseL(VSIFileFromMemBuffer(READINGS, second ? second + 1 : bytes,
                                    second ? size - first_size - 1 : 0, FALSE));
    const input_options options = {.layout = first_size > 0 ? LAYOUT : NULL,
                                   .zfield = size % 2 ? "TMAX" : NULL,
                                   .tz = size % 3 ? NULL : "EET-2EEST,M3.5.0/3,M10.5.0/4",
                                   .z_multiply = NAN,
                                   .z_increase = NAN};
    int failures = 0;
    CPLPushErrorHandlerEx(count_failure, &failures);
    input_readings readings;
    const bool ok = input_read_readings((char *[]){READINGS, NULL}, &options, &readings);
    input_readings_free(&readings);
    CPLPopErrorHandler();
    REQUIRE(failures == !ok);
    VSIUnlink(LAYOUT);
    VSIUnlink(READINGS);
    free(bytes);
    return 0;
}
