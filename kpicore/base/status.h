/* The library's one way to fail and to allocate. */
#ifndef KPI_STATUS_H
#define KPI_STATUS_H

#include "base/platform.h"
#include "kpi.h"

#include <stdlib.h>

void kpi_describe(kpi_error *error, kpi_status status, const char *format, ...) KPI_PRINTF(3, 4);

/* A macro, so that static analysis sees which status comes back. */
#define KPI_FAIL(error, status, ...) (kpi_describe(error, status, __VA_ARGS__), status)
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
