/* What a piece of work tells its user: a log, warnings, progress, and at most one error.
 * Errors and warnings go through CPLError. A reporter holds back those of its thread until the
 * work ends, so that a failure comes alone and nothing breaks into a progress bar. */
#ifndef KPI_REPORT_H
#define KPI_REPORT_H

#include <cpl_error.h>
#include <cpl_progress.h>
#include <stdbool.h>
#include <stddef.h>

/* Sets our errors apart from those that GDAL raises around them. report_end() does not show it. */
#define REPORT_OWN_ERROR 4100

#define report_failure(...) CPLError(CE_Failure, REPORT_OWN_ERROR, __VA_ARGS__)
/* Raises the error, and is false. A macro, so that static analysis sees that. */
#define FAIL(...) (report_failure(__VA_ARGS__), false)
#define WARN(...) CPLError(CE_Warning, CPLE_AppDefined, __VA_ARGS__)

typedef struct {
    char **log, **warnings;
    int own_notes; /* those that report_notes() did not bring */
    char *failure;
    bool failure_is_own, is_cancelled;
    GDALProgressFunc progress; /* may be set after report_begin() */
    void *progress_data;
} reporter;

/* Reporters nest: the outer one hears what the inner one raises as it ends. */
void report_begin(reporter *report);
/* Raises the warnings or else the last failure, hands over the log, and returns `succeeded`. */
bool report_end(reporter *report, bool succeeded, char ***lines);

/* Adds a line to the log, unless it is there already or there are too many. */
void report_note(reporter *report, const char *format, ...) CPL_PRINT_FUNC_FORMAT(2, 3);
/* Adds them all. */
void report_notes(reporter *report, CSLConstList lines);

/* False, after a CE_Failure, once the user has cancelled. */
bool report_progress(reporter *report, double done);

/* Why the last GDAL call failed, without its full stop. It lasts as CPLSPrintf()'s text does. */
const char *report_cause(void);

/* Zeroed memory for CPLFree(), or NULL after a CE_Failure. */
void *report_allocate(size_t count, size_t size);

/* Text from a file, made short and printable. It lasts to the end of the statement. */
typedef struct {
    char text[400];
} excerpt;

excerpt excerpt_of(const char *text, size_t limit);
#define SHOWN(any) excerpt_of(any, 100).text
#define GDAL_SAYS excerpt_of(CPLGetLastErrorMsg(), 390).text

/* "a, b, c and 7 more". Start from zeros; `limit` 0 shows as many as fit. */
typedef struct {
    size_t limit, count, shown, length;
    char text[2400];
} name_list;

void name_list_add(name_list *list, const char *name);
name_list name_list_of(CSLConstList names);

static inline const char *plural_s(size_t count)
{
    return count == 1 ? "" : "s";
}

#endif
