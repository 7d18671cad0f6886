/* Windows has no tz database, so there a folder "zoneinfo" goes beside the library. */
#include "time/zone_files.h"

#include "base/platform.h"

#include <stdlib.h>

#define LONGEST_PATH 2048

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

static FILE *open_in(const wchar_t *folder, const char *below, const char *name)
{
    char start[LONGEST_PATH], path[2 * LONGEST_PATH];
    if (!WideCharToMultiByte(CP_UTF8, 0, folder, -1, start, sizeof start, NULL, NULL) ||
        (size_t)snprintf(path, sizeof path, "%s/%s%s", start, below, name) >= sizeof path)
        return NULL;
    return kpi_stream_open(path, "rb");
}

FILE *zone_file_open(const char *name)
{
    static const char in_this_library;
    wchar_t path[LONGEST_PATH];
    const DWORD length = GetEnvironmentVariableW(L"TZDIR", path, LONGEST_PATH);
    FILE *file = length > 0 && length < LONGEST_PATH ? open_in(path, "", name) : NULL;
    HMODULE library;
    if (!file &&
        GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS |
                               GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                           (const void *)&in_this_library, &library) &&
        GetModuleFileNameW(library, path, LONGEST_PATH) && wcsrchr(path, L'\\')) {
        *wcsrchr(path, L'\\') = L'\0';
        file = open_in(path, "zoneinfo/", name);
    }
    return file;
}

#else

FILE *zone_file_open(const char *name)
{
    const char *const folders[] = {getenv("TZDIR"), "/usr/share/zoneinfo", "/usr/lib/zoneinfo",
                                   "/usr/share/lib/zoneinfo", "/etc/zoneinfo"};
    FILE *file = NULL;
    char path[LONGEST_PATH];
    for (size_t i = 0; !file && i < sizeof folders / sizeof *folders; i++)
        if (folders[i] &&
            (size_t)snprintf(path, sizeof path, "%s/%s", folders[i], name) < sizeof path)
            file = kpi_stream_open(path, "rb");
    return file;
}

#endif
