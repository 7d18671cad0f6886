/* The platform layer on Windows. */
#include "base/platform.h"

#ifdef _WIN32

#define WIN32_LEAN_AND_MEAN
#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <locale.h>
#include <malloc.h>
#include <process.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

struct kpi_thread {
    HANDLE handle;
    void (*run)(void *context);
    void *context;
};

static unsigned __stdcall enter_thread(void *started)
{
    const kpi_thread *thread = started;
    thread->run(thread->context);
    return 0;
}

kpi_thread *kpi_thread_start(void (*run)(void *context), void *context)
{
    kpi_thread *thread = malloc(sizeof *thread);
    if (!thread)
        return NULL;
    *thread = (kpi_thread){.run = run, .context = context};
    thread->handle = (HANDLE)_beginthreadex(NULL, 0, enter_thread, thread, 0, NULL);
    if (thread->handle)
        return thread;
    free(thread);
    return NULL;
}

void kpi_thread_join(kpi_thread *thread)
{
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
    free(thread);
}

typedef struct {
    int scope;
    char *previous;
} locale_swap;

/* Changes the calling thread's locale only. The old msvcrt.dll cannot, and is left as it is. */
static locale_swap enter_plain_locale(void)
{
    locale_swap swap = {_configthreadlocale(_ENABLE_PER_THREAD_LOCALE), NULL};
    if (swap.scope != -1)
        swap.previous = _strdup(setlocale(LC_NUMERIC, NULL));
    if (swap.previous)
        setlocale(LC_NUMERIC, "C");
    return swap;
}

static void leave_plain_locale(locale_swap swap)
{
    if (swap.previous)
        setlocale(LC_NUMERIC, swap.previous);
    if (swap.scope != -1)
        _configthreadlocale(swap.scope);
    free(swap.previous);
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

/* gmtime_s knows only 1970 to 3000, but the calendar repeats itself every 400 years. */
bool kpi_utc(int64_t seconds, struct tm *parts)
{
    const int64_t cycle = (int64_t)146097 * 86400;
    const int64_t cycles = seconds / cycle - (seconds % cycle < 0);
    const __time64_t instant = seconds - cycles * cycle;
    if (_gmtime64_s(parts, &instant) != 0)
        return false;
    parts->tm_year += 400 * (int)cycles;
    return true;
}

bool kpi_memory_is_limited(void)
{
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION job;
    return QueryInformationJobObject(NULL, JobObjectExtendedLimitInformation, &job, sizeof job,
                                     NULL) &&
           (job.BasicLimitInformation.LimitFlags &
            (JOB_OBJECT_LIMIT_PROCESS_MEMORY | JOB_OBJECT_LIMIT_JOB_MEMORY));
}

void *kpi_aligned_allocate(size_t size)
{
    return _aligned_malloc(size ? size : 1, KPI_CACHE_LINE);
}

void kpi_aligned_free(void *memory)
{
    _aligned_free(memory);
}

static wchar_t *widen(const char *utf8)
{
    const int length = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, utf8, -1, NULL, 0);
    wchar_t *wide = length > 0 ? malloc((size_t)length * sizeof *wide) : NULL;
    if (wide)
        MultiByteToWideChar(CP_UTF8, 0, utf8, -1, wide, length);
    else
        errno = length > 0 ? ENOMEM : EILSEQ;
    return wide;
}

/* Unlike _wfopen(), this lets a new fit replace a model that is open. */
static FILE *open_to_read(const wchar_t *path)
{
    HANDLE file =
        CreateFileW(path, GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                    NULL, OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, NULL);
    if (file == INVALID_HANDLE_VALUE)
        return _wfopen(path, L"rb"); /* for errno */
    const int descriptor = _open_osfhandle((intptr_t)file, _O_RDONLY | _O_BINARY);
    FILE *stream = descriptor < 0 ? NULL : _fdopen(descriptor, "rb");
    if (descriptor < 0)
        CloseHandle(file);
    else if (!stream)
        _close(descriptor);
    return stream;
}

FILE *kpi_stream_open(const char *path, const char *mode)
{
    wchar_t *wide_path = widen(path), *wide_mode = widen(mode);
    FILE *stream = NULL;
    if (wide_path && wide_mode)
        stream = strcmp(mode, "rb") == 0 ? open_to_read(wide_path) : _wfopen(wide_path, wide_mode);
    free(wide_path);
    free(wide_mode);
    return stream;
}

bool kpi_stream_seek(FILE *stream, int64_t offset, int whence)
{
    return _fseeki64(stream, offset, whence) == 0;
}

int64_t kpi_stream_tell(FILE *stream)
{
    return _ftelli64(stream);
}

bool kpi_stream_read_at(FILE *stream, int64_t offset, void *buffer, size_t size)
{
    _lock_file(stream);
    const bool ok =
        kpi_stream_seek(stream, offset, SEEK_SET) && fread(buffer, 1, size, stream) == size;
    _unlock_file(stream);
    return ok;
}

int kpi_processor_count(void)
{
    SYSTEM_INFO system;
    GetSystemInfo(&system);
    return (int)system.dwNumberOfProcessors;
}

#endif
