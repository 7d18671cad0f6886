/* The platform layer on Linux, macOS and other POSIX systems. */
#include "base/platform.h"

#ifndef _WIN32

#include <errno.h>
#include <locale.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/types.h>
#include <unistd.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

struct kpi_thread {
    pthread_t handle;
    void (*run)(void *context);
    void *context;
};

static void *enter_thread(void *started)
{
    const kpi_thread *thread = started;
    thread->run(thread->context);
    return NULL;
}

kpi_thread *kpi_thread_start(void (*run)(void *context), void *context)
{
    kpi_thread *thread = malloc(sizeof *thread);
    if (!thread)
        return NULL;
    *thread = (kpi_thread){.run = run, .context = context};
    if (pthread_create(&thread->handle, NULL, enter_thread, thread) == 0)
        return thread;
    free(thread);
    return NULL;
}

void kpi_thread_join(kpi_thread *thread)
{
    pthread_join(thread->handle, NULL);
    free(thread);
}

typedef struct {
    locale_t plain, previous;
} locale_swap;

/* Changes the calling thread's locale only. */
static locale_swap enter_plain_locale(void)
{
    locale_swap swap = {newlocale(LC_ALL_MASK, "C", (locale_t)0), (locale_t)0};
    if (swap.plain)
        swap.previous = uselocale(swap.plain);
    return swap;
}

static void leave_plain_locale(locale_swap swap)
{
    if (swap.plain) {
        uselocale(swap.previous);
        freelocale(swap.plain);
    }
}

int kpi_print_list(char *text, size_t size, const char *format, va_list arguments)
{
    const locale_swap swap = enter_plain_locale();
    const int length = vsnprintf(text, size, format, arguments);
    leave_plain_locale(swap);
    return length;
}

double kpi_scan_number(const char *text, const char **end)
{
    char *stop;
    const locale_swap swap = enter_plain_locale();
    const double number = strtod(text, &stop);
    leave_plain_locale(swap);
    *end = stop;
    return number;
}

bool kpi_utc(int64_t seconds, struct tm *parts)
{
    const time_t instant = (time_t)seconds;
    return instant == seconds && gmtime_r(&instant, parts);
}

bool kpi_memory_is_limited(void)
{
    struct rlimit space, data;
    return getrlimit(RLIMIT_AS, &space) == 0 && getrlimit(RLIMIT_DATA, &data) == 0 &&
           (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

void *kpi_aligned_allocate(size_t size)
{
    void *memory;
    return posix_memalign(&memory, KPI_CACHE_LINE, size ? size : 1) == 0 ? memory : NULL;
}

void kpi_aligned_free(void *memory)
{
    free(memory);
}

FILE *kpi_stream_open(const char *path, const char *mode)
{
    return fopen(path, mode);
}

bool kpi_stream_seek(FILE *stream, int64_t offset, int whence)
{
    return fseeko(stream, (off_t)offset, whence) == 0;
}

int64_t kpi_stream_tell(FILE *stream)
{
    return ftello(stream);
}

bool kpi_stream_read_at(FILE *stream, int64_t offset, void *buffer, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count =
            pread(fileno(stream), (char *)buffer + done, size - done, (off_t)offset + (off_t)done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return false;
    }
    return true;
}

int kpi_processor_count(void)
{
    const long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count > 1 ? (int)count : 1;
}

#endif
