/* What reading has to tell the user: an account, warnings, and at most one error. */
#ifndef KPI_ACCOUNT_H
#define KPI_ACCOUNT_H

#include <cpl_error.h>
#include <stdbool.h>
#include <stddef.h>

/* Sets our errors apart from those that GDAL raises on the way to them. */
#define INPUT_ERROR 4100

/* Raises the error, and is false. */
#define FAIL(...) (CPLError(CE_Failure, INPUT_ERROR, __VA_ARGS__), false)
#define WARN(...) CPLError(CE_Warning, INPUT_ERROR, __VA_ARGS__)

typedef struct {
    char **account, **warnings;
    char *failure;
} input_report;

/* Holds back every message until input_report_end, so that a failure comes alone. */
void input_report_begin(input_report *report);
/* Raises the warnings or else the failure, hands over the account, and returns `succeeded`. */
bool input_report_end(input_report *report, bool succeeded, char ***account);

/* Adds a line to the account, unless it is there already. */
void input_note(input_report *report, const char *format, ...) CPL_PRINT_FUNC_FORMAT(2, 3);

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

static inline const char *plural_s(size_t count)
{
    return count == 1 ? "" : "s";
}

#endif
