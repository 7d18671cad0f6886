/* The bytes go to a file that has no name yet, where the system offers that, so that even a kill
 * leaves nothing behind. Elsewhere they go to a hidden file beside the target. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for O_TMPFILE */
#include "common/output.h"

#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

struct output {
    char *path;   /* as the user gave it */
    char *target; /* with links resolved; NULL where the bytes are copied, not renamed */
    char *hidden; /* the temporary's name, once it has one */
    FILE *file;
};

static bool fail_to_write(const char *path)
{
    const int cause = errno ? errno : EIO;
    const bool full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
    return FAIL("cannot write %s: %s; %s", path, strerror(cause),
                full ? "make room, or choose another place"
                     : "choose a folder that exists and can be written");
}

static bool is_virtual(const char *path)
{
    return STARTS_WITH(path, "/vsi");
}

bool output_is_stdout(const char *path)
{
    return strcmp(path, "/dev/stdout") == 0 || STARTS_WITH(path, "/vsistdout/");
}

/* Devices, pipes and GDAL's virtual files cannot be replaced by renaming. */
static bool is_stream(const char *path)
{
    struct stat status;
    return is_virtual(path) || output_is_stdout(path) ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode));
}

/* The absolute path, as far as it exists. */
static char *resolve(const char *path)
{
    char real[PATH_MAX];
    if (realpath(path, real))
        return CPLStrdup(real);
    if (realpath(CPLGetDirname(path), real))
        return CPLStrdup(CPLFormFilename(real, CPLGetFilename(path), NULL));
    return CPLStrdup(path);
}

bool output_same_file(const char *a, const char *b)
{
    struct stat first, second;
    if (stat(a, &first) == 0 && stat(b, &second) == 0)
        return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
    char *real_a = resolve(a), *real_b = resolve(b);
    const bool same = strcmp(real_a, real_b) == 0;
    CPLFree(real_a);
    CPLFree(real_b);
    return same;
}

/* Whether reading `input` reads the file at `path`, as /vsizip/a.zip/b.csv reads a.zip. */
static bool reads_file(const char *input, const char *path)
{
    if (output_same_file(input, path))
        return true;
    if (!is_virtual(input) || !strchr(input + 1, '/'))
        return false;
    char *inner = CPLStrdup(strchr(input + 1, '/') + 1);
    bool found = false;
    for (char *end = inner + strlen(inner); end && !found; end = strrchr(inner, '/')) {
        *end = '\0';
        found = inner[0] && output_same_file(inner, path);
    }
    CPLFree(inner);
    return found;
}

bool output_check(const char *path, bool overwrite, CSLConstList inputs)
{
    if (!path[0])
        return FAIL("the output's name is empty");
    for (; inputs && *inputs; inputs++)
        if (reads_file(*inputs, path))
            return FAIL("the output %s would replace the input %s; give it another name", path,
                        *inputs);
    VSIStatBufL status;
    const bool exists = !output_is_stdout(path) && VSIStatL(path, &status) == 0;
    if (exists && VSI_ISDIR(status.st_mode))
        return FAIL("the output %s is a folder; name a file", path);
    if (exists && VSI_ISREG(status.st_mode) && !overwrite)
        return FAIL("%s exists; add -overwrite to replace it", path);
    if (is_stream(path))
        return true;
    if (exists && access(path, W_OK) != 0)
        return FAIL("%s is write-protected; give the output another name", path);
    output *trial = output_open(path);
    const bool writable = trial != NULL;
    output_close(trial, false);
    return writable;
}

static const char *name_of_descriptor(int descriptor)
{
    return CPLSPrintf("/proc/self/fd/%d", descriptor);
}

static int open_unnamed(const char *folder)
{
#ifdef O_TMPFILE
    if (access("/proc/self/fd", X_OK) == 0)
        return open(folder, O_TMPFILE | O_RDWR, 0666);
#endif
    (void)folder;
    return -1;
}

/* Creates the hidden file, or gives that name to the unnamed one. Returns its descriptor. */
static int create_hidden(output *out, int unnamed)
{
    for (int attempt = 0; attempt < 1000; attempt++) {
        char *name = CPLStrdup(CPLSPrintf("%s/.gdal_kpi.%ld.%d.tmp", CPLGetDirname(out->target),
                                          (long)getpid(), attempt));
        int descriptor = -1;
        if (unnamed < 0)
            descriptor = open(name, O_CREAT | O_EXCL | O_RDWR, 0666);
        else if (!linkat(AT_FDCWD, name_of_descriptor(unnamed), AT_FDCWD, name, AT_SYMLINK_FOLLOW))
            descriptor = unnamed;
        if (descriptor >= 0) {
            out->hidden = name;
            return descriptor;
        }
        const int cause = errno;
        CPLFree(name);
        errno = cause;
        if (cause != EEXIST)
            break;
    }
    return -1;
}

static FILE *open_beside_target(output *out)
{
    struct stat old;
    const bool replaces = stat(out->target, &old) == 0;
    if (!replaces && errno != ENOENT)
        return NULL;
    int descriptor = open_unnamed(CPLGetDirname(out->target));
    if (descriptor < 0)
        descriptor = create_hidden(out, -1);
    if (descriptor < 0)
        return NULL;
    if (replaces)
        fchmod(descriptor, old.st_mode & 0777);
    FILE *file = fdopen(descriptor, "w+b");
    if (!file)
        close(descriptor);
    return file;
}

output *output_open(const char *path)
{
    output *out = CPLCalloc(1, sizeof *out);
    out->path = CPLStrdup(path);
    out->target = is_stream(path) ? NULL : resolve(path);
    out->file = out->target ? open_beside_target(out) : tmpfile();
    if (out->file)
        return out;
    fail_to_write(path);
    output_close(out, false);
    return NULL;
}

bool output_write(output *out, const void *bytes, size_t size)
{
    return size == 0 || fwrite(bytes, 1, size, out->file) == size || fail_to_write(out->path);
}

bool output_write_at(output *out, uint64_t offset, const void *bytes, size_t size)
{
    if ((uint64_t)ftello(out->file) != offset && fseeko(out->file, (off_t)offset, SEEK_SET) != 0)
        return fail_to_write(out->path);
    return output_write(out, bytes, size);
}

bool output_flush(output *out)
{
    return fflush(out->file) == 0 || fail_to_write(out->path);
}

static bool copy_to_stream(output *out)
{
    errno = 0;
    VSILFILE *stream = VSIFOpenL(output_is_stdout(out->path) ? "/vsistdout/" : out->path, "wb");
    if (!stream)
        return false;
    rewind(out->file);
    char chunk[1 << 16];
    bool ok = true;
    for (size_t size; ok && (size = fread(chunk, 1, sizeof chunk, out->file)) > 0;)
        ok = VSIFWriteL(chunk, 1, size, stream) == size;
    return VSIFCloseL(stream) == 0 && ok && !ferror(out->file);
}

static bool rename_to_target(output *out)
{
    const int descriptor = fileno(out->file);
    if (fsync(descriptor) != 0 || (!out->hidden && create_hidden(out, descriptor) < 0))
        return false;
    return rename(out->hidden, out->target) == 0;
}

static void remove_stale_sidecars(const char *path)
{
    static const char *const suffixes[] = {".aux.xml", ".ovr", ".ovr.aux.xml", ".msk"};
    for (size_t i = 0; i < sizeof suffixes / sizeof *suffixes; i++) {
        const char *sidecar = CPLSPrintf("%s%s", path, suffixes[i]);
        VSIStatBufL status;
        if (VSIStatL(sidecar, &status) == 0 && VSIUnlink(sidecar) != 0)
            WARN("%s describes the old file and cannot be removed; delete it", sidecar);
    }
}

static bool put_in_place(output *out)
{
    if (fflush(out->file) != 0 || !(out->target ? rename_to_target(out) : copy_to_stream(out)))
        return fail_to_write(out->path);
    remove_stale_sidecars(out->path);
    if (out->target)
        remove_stale_sidecars(out->target);
    return true;
}

bool output_close(output *out, bool keep)
{
    if (!out)
        return false;
    const bool kept = keep && put_in_place(out);
    if (out->file)
        fclose(out->file);
    if (out->hidden && !kept)
        unlink(out->hidden);
    CPLFree(out->hidden);
    CPLFree(out->target);
    CPLFree(out->path);
    CPLFree(out);
    return kept;
}

bool output_save(const char *path, const void *bytes, size_t size)
{
    output *out = output_open(path);
    return output_close(out, out && output_write(out, bytes, size));
}
