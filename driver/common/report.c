/* Holds messages back until the work ends, and makes users' text fit to be quoted in them. */
#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* GDAL can warn of each row, and there can be thousands of files. They must not bury the user. */
#define MAX_LINES 40

/* `count` is of the lines that the limit applies to. Returns whether it added one. */
static bool add_once(char ***lines, int count, const char *line)
{
    if (count > MAX_LINES || CSLFindStringCaseSensitive(*lines, line) >= 0)
        return false;
    *lines = CSLAddString(*lines, count < MAX_LINES ? line : "More of the kind are not shown.");
    return true;
}

static void hold_failure(reporter *report, bool is_own, const char *message)
{
    if (report->failure_is_own && !is_own)
        return;
    VSIFree(report->failure);
    report->failure = VSIStrdup(message);
    report->failure_is_own = is_own;
}

static void CPL_STDCALL hold_message(CPLErr level, CPLErrorNum number, const char *message)
{
    reporter *report = CPLGetErrorHandlerUserData();
    if (level == CE_Warning)
        add_once(&report->warnings, CSLCount(report->warnings), message);
    else if (level == CE_Failure)
        hold_failure(report, number == REPORT_OWN_ERROR, message);
    else if (level == CE_Fatal)
        CPLDefaultErrorHandler(level, number, message);
    if (level == CE_Warning || level == CE_Failure)
        CPLDebug("KPI", "%s: %s", level == CE_Warning ? "warning" : "error", message);
}

void report_begin(reporter *report)
{
    *report = (reporter){0};
    CPLPushErrorHandlerEx(hold_message, report);
    CPLSetCurrentErrorHandlerCatchDebug(FALSE);
}

bool report_end(reporter *report, bool succeeded, char ***lines)
{
    CPLPopErrorHandler();
    CPLErrorReset();
    if (!succeeded && report->is_cancelled)
        CPLError(CE_Failure, CPLE_UserInterrupt, "cancelled");
    else if (!succeeded)
        CPLError(CE_Failure, CPLE_AppDefined, "%s",
                 report->failure ? report->failure : "out of memory");
    for (char **warning = report->warnings; succeeded && warning && *warning; warning++)
        WARN("%s", *warning);
    *lines = report->log;
    CSLDestroy(report->warnings);
    VSIFree(report->failure);
    *report = (reporter){0};
    return succeeded;
}

void report_note(reporter *report, const char *format, ...)
{
    char line[4096];
    va_list arguments;
    va_start(arguments, format);
    CPLvsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    report->own_notes += add_once(&report->log, report->own_notes, line);
}

void report_notes(reporter *report, CSLConstList lines)
{
    report->log = CSLInsertStrings(report->log, -1, lines);
}

bool report_progress(reporter *report, double done)
{
    if (!report->is_cancelled && report->progress)
        report->is_cancelled = !report->progress(done, "", report->progress_data);
    return !report->is_cancelled || FAIL("cancelled");
}

const char *report_cause(void)
{
    char cause[1024];
    CPLStrlcpy(cause, CPLGetLastErrorMsg(), sizeof cause);
    size_t length = strlen(cause);
    while (length > 0 && strchr(". \n", cause[length - 1]))
        cause[--length] = '\0';
    return length > 0 ? CPLSPrintf("%s", cause) : "GDAL gives no reason";
}

void *report_allocate(size_t count, size_t size)
{
    void *memory = VSICalloc(count ? count : 1, size);
    if (!memory)
        report_failure("out of memory for %.0f MB; use less data at a time, or allow more memory",
                       (double)count * (double)size / 1e6);
    return memory;
}

excerpt excerpt_of(const char *text, size_t limit)
{
    excerpt result = {{0}};
    size_t length = strnlen(text, limit);
    while (length > 0 && (text[length] & 0xC0) == 0x80)
        length--;
    for (size_t i = 0; i < length; i++)
        result.text[i] = (char)((unsigned char)text[i] < ' ' ? ' ' : text[i]);
    if (text[length] != '\0')
        memcpy(result.text + length, "...", 4);
    return result;
}

void name_list_add(name_list *list, const char *name)
{
    char *end = list->text + list->length;
    const size_t room = sizeof list->text - list->length;
    list->count++;
    if (room < 200 || (list->limit && list->shown == list->limit)) {
        snprintf(end, room, " and %zu more", list->count - list->shown);
        return;
    }
    list->length += (size_t)snprintf(end, room, "%s%s", list->shown ? ", " : "", SHOWN(name));
    list->shown++;
}

name_list name_list_of(CSLConstList names)
{
    name_list list = {0};
    for (; names && *names; names++)
        name_list_add(&list, *names);
    return list;
}
