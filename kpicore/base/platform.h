/* All that depends on the system or the compiler. platform_posix.c and platform_windows.c each
 * implement it. The build makes <math.h> define M_PI and its kin everywhere. */
#ifndef KPI_PLATFORM_H
#define KPI_PLATFORM_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Has the compiler check a printf format, which is argument number `text`. */
#if defined(__MINGW32__)
#define KPI_PRINTF(text, first) __attribute__((format(__MINGW_PRINTF_FORMAT, text, first)))
#elif defined(__GNUC__)
#define KPI_PRINTF(text, first) __attribute__((format(printf, text, first)))
#else
#define KPI_PRINTF(text, first)
#endif

/* Marks what a plugin exports. */
#ifdef _WIN32
#define KPI_EXPORT __declspec(dllexport)
#else
#define KPI_EXPORT __attribute__((visibility("default")))
#endif

/* Declares a function that is null where no library has it. */
#define KPI_WEAK __attribute__((weak))

/* A function marked KPI_FOR_CPU("avx2") may be called only where KPI_CPU_HAS("avx2"). */
#if defined(__x86_64__) && defined(__GNUC__)
#define KPI_X86_DISPATCH
#define KPI_FOR_CPU(features) __attribute__((target(features)))
#define KPI_CPU_HAS(feature) __builtin_cpu_supports(feature)
#endif

/* For plain loops: a function marked KPI_WIDE has all that it calls in its file compiled for wider
 * vectors, with the same results. It may be called only where KPI_HAS_WIDE. */
#ifdef KPI_X86_DISPATCH
#define KPI_WIDE __attribute__((target("avx2"), flatten))
#define KPI_HAS_WIDE KPI_CPU_HAS("avx2")
#else
#define KPI_WIDE
#define KPI_HAS_WIDE false
#endif

/* Four numbers, which arithmetic treats side by side and [] one by one. */
#define KPI_LANES 4
typedef double kpi_lanes
    __attribute__((vector_size(KPI_LANES * sizeof(double)), aligned(8), may_alias));

typedef struct kpi_thread kpi_thread;

/* NULL if the thread cannot start. Joining frees it. */
kpi_thread *kpi_thread_start(void (*run)(void *context), void *context);
void kpi_thread_join(kpi_thread *thread);

/* At least 1. */
int kpi_processor_count(void);

/* vsnprintf and strtod as in the C locale, whatever the program's is. */
int kpi_print_list(char *text, size_t size, const char *format, va_list arguments) KPI_PRINTF(3, 0);
double kpi_scan_number(const char *text, const char **end);

/* gmtime for the years 1 to 9999, safe in threads. */
bool kpi_utc(int64_t seconds, struct tm *parts);

/* Whether the process may have only so much, as after `ulimit -v`. */
bool kpi_memory_is_limited(void);

#define KPI_CACHE_LINE 64

/* Starts to bring the cache line at an address into the first cache. */
#define KPI_PREFETCH(address) __builtin_prefetch(address)

/* Starts on a cache line, and is not zeroed. Only kpi_aligned_free frees it. */
void *kpi_aligned_allocate(size_t size);
void kpi_aligned_free(void *memory);

/* fopen, fseek and ftell with UTF-8 paths and 64-bit offsets. */
FILE *kpi_stream_open(const char *path, const char *mode);
bool kpi_stream_seek(FILE *stream, int64_t offset, int whence);
int64_t kpi_stream_tell(FILE *stream);

/* Reads all `size` bytes. Threads may call it at once on a stream that is not otherwise in use. */
bool kpi_stream_read_at(FILE *stream, int64_t offset, void *buffer, size_t size);

#ifdef __cplusplus
}
#endif

#endif
