/* The system's own files: a Windows side and a POSIX one. On Linux a draft has no name, so that
 * even a kill leaves nothing behind. Elsewhere it is a hidden file beside its target. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for O_TMPFILE */
#include "common/local_file.h"

#include <cpl_conv.h>
#include <cpl_multiproc.h>
#include <cpl_string.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

#define MOST_DRAFTS 1000 /* of one process in one folder; far more than calls run at once */

/* Tries hidden names in `folder` until `create` takes one. Returns what that did, or -1. */
static int name_draft(draft_file *draft, const char *folder,
                      int (*create)(draft_file *, const char *))
{
    for (int attempt = 0; attempt < MOST_DRAFTS; attempt++) {
        char *name = CPLStrdup(
            CPLSPrintf("%s/.gdal_kpi.%d.%d.tmp", folder, CPLGetCurrentProcessID(), attempt));
        const int descriptor = create(draft, name), cause = errno;
        if (descriptor >= 0) {
            draft->hidden = name;
            return descriptor;
        }
        CPLFree(name);
        errno = cause;
        if (cause != EEXIST)
            break;
    }
    return -1;
}

#ifdef _WIN32
#include <io.h>
#include <windows.h>

static wchar_t *widen(const char *path)
{
    return CPLRecodeToWChar(path, CPL_ENC_UTF8, CPL_ENC_UCS2);
}

char *local_file_resolve(const char *path)
{
    wchar_t *wide = widen(path), *full = _wfullpath(NULL, wide, 0);
    char *resolved = full ? CPLRecodeFromWChar(full, CPL_ENC_UCS2, CPL_ENC_UTF8) : CPLStrdup(path);
    free(full);
    CPLFree(wide);
    return resolved;
}

static bool identify(const char *path, unsigned long long identity[2])
{
    wchar_t *wide = widen(path);
    HANDLE file = CreateFileW(wide, 0, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                              OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, NULL);
    CPLFree(wide);
    if (file == INVALID_HANDLE_VALUE)
        return false;
    BY_HANDLE_FILE_INFORMATION facts = {0};
    const bool known = GetFileInformationByHandle(file, &facts);
    CloseHandle(file);
    identity[0] = facts.dwVolumeSerialNumber;
    identity[1] = (unsigned long long)facts.nFileIndexHigh << 32 | facts.nFileIndexLow;
    return known && identity[1] != 0;
}

bool local_file_is_writable(const char *path)
{
    wchar_t *wide = widen(path);
    const bool writable = _waccess(wide, 2) == 0;
    CPLFree(wide);
    return writable;
}

static int create_named(draft_file *draft, const char *name)
{
    (void)draft;
    wchar_t *wide = widen(name);
    const int descriptor =
        _wopen(wide, _O_CREAT | _O_EXCL | _O_RDWR | _O_BINARY, _S_IREAD | _S_IWRITE);
    CPLFree(wide);
    return descriptor;
}

/* Here tmpfile() would need to write in the root of the drive. */
bool draft_open(draft_file *draft, const char *target)
{
    *draft = (draft_file){0};
    char *folder = CPLStrdup(target ? CPLGetDirname(target) : CPLGetConfigOption("TEMP", "."));
    const int descriptor = name_draft(draft, folder, create_named);
    CPLFree(folder);
    if (descriptor >= 0 && !(draft->file = _fdopen(descriptor, "w+b")))
        _close(descriptor);
    return draft->file != NULL;
}

/* A file that is being read cannot be replaced, but it can be renamed, and deleted once closed. */
static bool swap_in(const wchar_t *from, const wchar_t *to, const char *hidden)
{
    wchar_t *aside = widen(CPLSPrintf("%s.%lu.old", hidden, GetTickCount()));
    const bool moved = MoveFileExW(to, aside, 0), swapped = moved && MoveFileExW(from, to, 0);
    if (swapped)
        DeleteFileW(aside);
    else if (moved)
        MoveFileExW(aside, to, 0);
    CPLFree(aside);
    return swapped;
}

static bool rename_draft(draft_file *draft, const char *target)
{
    const bool synced = _commit(_fileno(draft->file)) == 0;
    const bool closed = fclose(draft->file) == 0; /* an open file cannot be renamed */
    draft->file = NULL;
    if (!synced || !closed)
        return false;
    wchar_t *from = widen(draft->hidden), *to = widen(target);
    const bool renamed = MoveFileExW(from, to, MOVEFILE_REPLACE_EXISTING) ||
                         (local_file_is_writable(target) && swap_in(from, to, draft->hidden));
    CPLFree(from);
    CPLFree(to);
    errno = renamed ? 0 : EACCES;
    return renamed;
}

#else
#include <unistd.h>

char *local_file_resolve(const char *path)
{
    char real[PATH_MAX];
    if (realpath(path, real))
        return CPLStrdup(real);
    if (realpath(CPLGetDirname(path), real))
        return CPLStrdup(CPLFormFilename(real, CPLGetFilename(path), NULL));
    return CPLStrdup(path);
}

static bool identify(const char *path, unsigned long long identity[2])
{
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    identity[0] = status.st_dev;
    identity[1] = status.st_ino;
    return true;
}

bool local_file_is_writable(const char *path)
{
    return access(path, W_OK) == 0;
}

static int open_unnamed(const char *folder)
{
#ifdef O_TMPFILE
    if (access("/proc/self/fd", X_OK) == 0)
        return open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#endif
    (void)folder;
    return -1;
}

/* A new file, or a name for the one that the draft has. */
static int create_named(draft_file *draft, const char *name)
{
    if (!draft->file)
        return open(name, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    char unnamed[40];
    snprintf(unnamed, sizeof unnamed, "/proc/self/fd/%d", fileno(draft->file));
    return linkat(AT_FDCWD, unnamed, AT_FDCWD, name, AT_SYMLINK_FOLLOW);
}

static int name_beside(draft_file *draft, const char *target)
{
    char *folder = CPLStrdup(CPLGetDirname(target));
    const int descriptor = name_draft(draft, folder, create_named), cause = errno;
    CPLFree(folder);
    errno = cause;
    return descriptor;
}

bool draft_open(draft_file *draft, const char *target)
{
    *draft = (draft_file){target ? NULL : tmpfile(), NULL};
    if (!target)
        return draft->file != NULL;
    struct stat old;
    const bool replaces = stat(target, &old) == 0;
    if (!replaces && errno != ENOENT)
        return false;
    int descriptor = open_unnamed(CPLGetDirname(target));
    if (descriptor < 0 && (descriptor = name_beside(draft, target)) < 0)
        return false;
    if (replaces)
        fchmod(descriptor, old.st_mode & 0777);
    if (!(draft->file = fdopen(descriptor, "w+b")))
        close(descriptor);
    return draft->file != NULL;
}

static bool rename_draft(draft_file *draft, const char *target)
{
    return fsync(fileno(draft->file)) == 0 && (draft->hidden || name_beside(draft, target) >= 0) &&
           rename(draft->hidden, target) == 0;
}
#endif

bool local_file_same(const char *a, const char *b)
{
    unsigned long long first[2], second[2];
    if (identify(a, first) && identify(b, second))
        return first[0] == second[0] && first[1] == second[1];
    char *real_a = local_file_resolve(a), *real_b = local_file_resolve(b);
    const bool same = strcmp(real_a, real_b) == 0;
    CPLFree(real_a);
    CPLFree(real_b);
    return same;
}

bool draft_replace(draft_file *draft, const char *target)
{
    if (!rename_draft(draft, target))
        return false;
    CPLFree(draft->hidden);
    draft->hidden = NULL;
    return true;
}

void draft_close(draft_file *draft)
{
    if (draft->file)
        fclose(draft->file);
    if (draft->hidden)
        VSIUnlink(draft->hidden);
    CPLFree(draft->hidden);
    *draft = (draft_file){0};
}
