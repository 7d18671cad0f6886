#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_string.h>

/* GDAL can warn once for each row of a table. */
#define MAX_WARNINGS 20

static struct {
    char *failure;
    char **notes, **warnings;
    bool warnings_left_out;
    bool bar_is_open;
} held;

static void hold_warning(const char *message)
{
    if (CSLFindStringCaseSensitive(held.warnings, message) >= 0)
        return;
    if (CSLCount(held.warnings) < MAX_WARNINGS)
        held.warnings = CSLAddString(held.warnings, message);
    else
        held.warnings_left_out = true;
}

static void CPL_STDCALL hold(CPLErr level, CPLErrorNum number, const char *message)
{
    const bool debugging = CPLTestBool(CPLGetConfigOption("CPL_DEBUG", "OFF"));
    if (debugging || level == CE_Debug || level == CE_Fatal)
        CPLDefaultErrorHandler(level, number, message);
    if (level == CE_Warning && !debugging)
        hold_warning(message);
    if (level == CE_Failure) {
        VSIFree(held.failure);
        held.failure = VSIStrdup(message);
    }
}

void report_begin(void)
{
    CPLSetErrorHandler(hold);
}

void report_note(const char *format, ...)
{
    char *line = NULL;
    va_list arguments;
    va_start(arguments, format);
    CPLVASPrintf(&line, format, arguments);
    va_end(arguments);
    held.notes = CSLAddString(held.notes, line);
    CPLFree(line);
}

void report_notes(CSLConstList lines)
{
    for (; lines && *lines; lines++)
        report_note("%s", *lines);
}

static void print_lines(FILE *stream, const char *prefix, CSLConstList lines)
{
    for (; lines && *lines; lines++)
        fprintf(stream, "%s%s\n", prefix, *lines);
}

void report_flush_notes(bool quiet)
{
    if (!quiet)
        print_lines(stdout, "", held.notes);
    CSLDestroy(held.notes);
    held.notes = NULL;
}

void report_end(bool succeeded, bool quiet)
{
    if (held.bar_is_open)
        putchar('\n');
    report_flush_notes(quiet || !succeeded);
    fflush(stdout);
    if (succeeded)
        print_lines(stderr, "Warning: ", held.warnings);
    if (succeeded && held.warnings_left_out)
        fputs("Warning: there were more warnings; --debug on shows them all\n", stderr);
    if (!succeeded)
        fprintf(stderr, "ERROR: %s\n", held.failure ? held.failure : "out of memory");
    CPLSetErrorHandler(CPLDefaultErrorHandler);
    VSIFree(held.failure);
    CSLDestroy(held.warnings);
    memset(&held, 0, sizeof held);
}

static int CPL_STDCALL draw_bar(double done, const char *message, void *data)
{
    held.bar_is_open = done < 1;
    return GDALTermProgress(done, message, data);
}

GDALProgressFunc report_progress(bool quiet)
{
    return quiet ? GDALDummyProgress : draw_bar;
}

const char *report_cause(void)
{
    static char cause[1024];
    CPLStrlcpy(cause, CPLGetLastErrorMsg(), sizeof cause);
    size_t length = strlen(cause);
    while (length > 0 && strchr(". \n", cause[length - 1]))
        cause[--length] = '\0';
    return length > 0 ? cause : "GDAL gives no reason";
}

void *report_allocate(size_t count, size_t size)
{
    void *memory = VSICalloc(count ? count : 1, size);
    if (!memory)
        report_failure("out of memory for %.0f MB; use less data at a time, or allow more memory",
                       (double)count * (double)size / 1e6);
    return memory;
}
