/* Fills in a caller's kpi_error. */
#include "base/status.h"

void kpi_describe(kpi_error *error, kpi_status status, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    kpi_print_list(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}
