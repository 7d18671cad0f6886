/* What the user is told. Errors and warnings go through CPLError and are held until the command
 * ends, so that a failure is one message, and nothing breaks into the progress bar. */
#ifndef KPI_REPORT_H
#define KPI_REPORT_H

#include <cpl_error.h>
#include <cpl_progress.h>
#include <stdbool.h>

#define report_failure(...) CPLError(CE_Failure, CPLE_AppDefined, __VA_ARGS__)
#define report_warning(...) CPLError(CE_Warning, CPLE_AppDefined, __VA_ARGS__)

/* A macro, so that static analysis sees that it is false. */
#define FAIL(...) (report_failure(__VA_ARGS__), false)

void report_begin(void);

/* Adds a line to the account with which a command ends. */
void report_note(const char *format, ...) CPL_PRINT_FUNC_FORMAT(1, 2);
void report_notes(CSLConstList lines);

/* Prints the account so far, unless `quiet`, and forgets it. */
void report_flush_notes(bool quiet);

/* Prints the account and the warnings, or else the last error. */
void report_end(bool succeeded, bool quiet);

/* GDAL's progress bar, or nothing under -q. */
GDALProgressFunc report_progress(bool quiet);

/* Why the last GDAL call failed, for quoting in a message. Valid until the next call of this. */
const char *report_cause(void);

/* Zeroed memory for CPLFree(), or NULL after a CE_Failure. */
void *report_allocate(size_t count, size_t size);

#endif
