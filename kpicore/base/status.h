/* The library's one way to fail and to allocate. */
#ifndef KPI_STATUS_H
#define KPI_STATUS_H

#include "base/platform.h"
#include "kpi.h"

#include <stdlib.h>

/* `setting` may be NULL; see kpi_error_setting(). */
void kpi_describe_setting(kpi_error *error, kpi_status status, const char *setting,
                          const char *format, ...) KPI_PRINTF(4, 5);
#define kpi_describe(error, status, ...) kpi_describe_setting(error, status, NULL, __VA_ARGS__)

/* Macros, so that static analysis sees which status comes back. */
#define KPI_FAIL_OVER(error, status, setting, ...)                                                 \
    (kpi_describe_setting(error, status, setting, __VA_ARGS__), status)
#define KPI_FAIL(error, status, ...) KPI_FAIL_OVER(error, status, NULL, __VA_ARGS__)
#define KPI_NO_MEMORY(error)                                                                       \
    KPI_FAIL(error, KPI_ERR_MEMORY, "out of memory; use fewer stations, steps or pixels at a time")

#define KPI_TRY(call)                                                                              \
    do {                                                                                           \
        const kpi_status tried = (call);                                                           \
        if (tried != KPI_OK)                                                                       \
            return tried;                                                                          \
    } while (0)

/* Zeroed, and NULL only when memory runs out. */
static inline void *kpi_allocate(size_t count, size_t size)
{
    return calloc(count ? count : 1, size);
}

#define KPI_NEW(type, count) ((type *)kpi_allocate(count, sizeof(type)))

#endif
