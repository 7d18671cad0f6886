/* Fills in a caller's kpi_error. Its size is fixed, so the message's last bytes hold the setting.
 */
#include "base/status.h"

#define SETTING_SIZE 32
#define SETTING_START (sizeof((kpi_error *)NULL)->message - SETTING_SIZE)

void kpi_describe_setting(kpi_error *error, kpi_status status, const char *setting,
                          const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    kpi_print_list(error->message, SETTING_START, format, arguments);
    va_end(arguments);
    snprintf(error->message + SETTING_START, SETTING_SIZE, "%s", setting ? setting : "");
}

const char *kpi_error_setting(const kpi_error *error)
{
    return error->message[SETTING_START] ? error->message + SETTING_START : NULL;
}
