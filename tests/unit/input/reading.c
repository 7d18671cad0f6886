/* Puts a table into a file in memory, and reads it. */
#include "reading.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <cpl_vsi.h>

static char **files, **warnings, **errors;
static input_readings last;

const char *put_bytes(const char *name, const void *bytes, size_t size)
{
    files = CSLAddString(files, CPLSPrintf("/vsimem/test/%s", name));
    const char *path = files[CSLCount(files) - 1];
    VSILFILE *file = VSIFOpenL(path, "wb");
    assert_int_equal(VSIFWriteL(bytes, 1, size, file), size);
    VSIFCloseL(file);
    return path;
}

const char *put_file(const char *name, const char *text)
{
    return put_bytes(name, text, strlen(text));
}

static void CPL_STDCALL keep_message(CPLErr level, CPLErrorNum number, const char *message)
{
    (void)number;
    char ***list = level == CE_Warning ? &warnings : &errors;
    *list = CSLAddString(*list, message);
}

static void forget_last(void)
{
    input_readings_free(&last);
    CSLDestroy(warnings);
    CSLDestroy(errors);
    warnings = errors = NULL;
}

static void remove_files(void)
{
    for (char **file = files; file && *file; file++)
        VSIUnlink(*file);
    CSLDestroy(files);
    files = NULL;
}

const input_readings *read_files(input_options options)
{
    forget_last();
    char **paths = NULL;
    for (char **file = files; *file; file++)
        if (*file != options.stations && !EQUAL(CPLGetExtension(*file), "prj"))
            paths = CSLAddString(paths, *file);
    options.z_multiply = options.z_multiply == 0 ? NAN : options.z_multiply;
    CPLPushErrorHandler(keep_message);
    const bool ok = input_read_readings(paths, &options, &last);
    CPLPopErrorHandler();
    CSLDestroy(paths);
    remove_files();
    assert_int_equal(CSLCount(errors), !ok);
    assert_true(ok || !warnings);
    return ok ? &last : NULL;
}

const input_readings *read_text(const char *text, input_options options)
{
    put_file("readings.csv", text);
    return read_files(options);
}

static void assert_among(char **lines, const char *part)
{
    for (char **line = lines; line && *line; line++)
        if (strstr(*line, part))
            return;
    CSLPrint(lines, stderr);
    fail_msg("no line has \"%s\"", part);
}

const input_readings *must_succeed(const input_readings *readings)
{
    if (!readings)
        fail_msg("refused: %s", errors[0]);
    return &last;
}

void must_fail(const input_readings *readings, const char *part_of_message)
{
    assert_among(errors, part_of_message);
    assert_null(readings);
}

void assert_warned(const char *part)
{
    assert_among(warnings, part);
}

void assert_no_warning(void)
{
    if (warnings)
        fail_msg("warned: %s", warnings[0]);
}

void assert_noted(const char *part)
{
    assert_among(last.log, part);
}

void assert_not_noted(const char *part)
{
    for (char **note = last.log; note && *note; note++)
        assert_null(strstr(*note, part));
}

double value_at(const input_readings *readings, double x, double y, double time)
{
    for (size_t i = 0; i < readings->station_count; i++)
        for (size_t step = 0; step < readings->step_count; step++)
            if (fabs(readings->x[i] - x) < 1e-12 && fabs(readings->y[i] - y) < 1e-12 &&
                (readings->times ? readings->times[step] == time : isnan(time)))
                return readings->values[i * readings->step_count + step];
    fail_msg("nothing at %g, %g and %.0f", x, y, time);
    return NAN;
}

void assert_plain(const input_readings *readings)
{
    const double later = MARCH_1 + 13 * DAY;
    assert_int_equal(readings->station_count, 3);
    assert_int_equal(readings->step_count, 2);
    assert_close(value_at(readings, 5.5, 50, MARCH_1), 1.5, 0);
    assert_close(value_at(readings, 6, 51.25, MARCH_1), -2, 0);
    assert_close(value_at(readings, -7, 52, MARCH_1), 3, 0);
    assert_close(value_at(readings, 5.5, 50, later), 4, 0);
    assert_true(isnan(value_at(readings, 6, 51.25, later)));
    assert_close(value_at(readings, -7, 52, later), 0.25, 0);
}

int start_reading(void **state)
{
    (void)state;
    GDALAllRegister();
    return 0;
}

int stop_reading(void **state)
{
    (void)state;
    forget_last();
    remove_files();
    return 0;
}
