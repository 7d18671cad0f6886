#include "input/base/account.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Thousands of files must not bury the user, nor make the search for repeats slow. */
#define MAX_LINES 40

static void add_once(char ***lines, const char *line)
{
    const int count = CSLCount(*lines);
    if (count <= MAX_LINES && CSLFindStringCaseSensitive(*lines, line) < 0)
        *lines = CSLAddString(*lines, count < MAX_LINES ? line : "More of the kind are not shown.");
}

static void CPL_STDCALL hold_message(CPLErr level, CPLErrorNum number, const char *message)
{
    input_report *report = CPLGetErrorHandlerUserData();
    if (level == CE_Warning)
        add_once(&report->warnings, message);
    else if (level == CE_Fatal)
        CPLDefaultErrorHandler(level, number, message);
    else if (number == INPUT_ERROR && !report->failure)
        report->failure = CPLStrdup(message);
}

void input_report_begin(input_report *report)
{
    *report = (input_report){0};
    CPLPushErrorHandlerEx(hold_message, report);
    CPLSetCurrentErrorHandlerCatchDebug(FALSE);
}

bool input_report_end(input_report *report, bool succeeded, char ***account)
{
    CPLPopErrorHandler();
    CPLErrorReset();
    if (!succeeded)
        CPLError(CE_Failure, CPLE_AppDefined, "%s", report->failure);
    for (char **warning = report->warnings; succeeded && warning && *warning; warning++)
        CPLError(CE_Warning, CPLE_AppDefined, "%s", *warning);
    *account = report->account;
    CSLDestroy(report->warnings);
    CPLFree(report->failure);
    *report = (input_report){0};
    return succeeded;
}

void input_note(input_report *report, const char *format, ...)
{
    char line[4096];
    va_list arguments;
    va_start(arguments, format);
    CPLvsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    add_once(&report->account, line);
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
