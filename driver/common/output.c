/* Writes files whole or not at all: into a draft, which then takes the file's place. */
#include "common/output.h"

#include "base/platform.h"
#include "common/local_file.h"
#include "common/printable.h"
#include "common/report.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <errno.h>

#ifndef EDQUOT
#define EDQUOT ENOSPC
#endif

struct output {
    char *path;   /* as the user gave it */
    char *target; /* with links resolved; NULL where the bytes are copied, not renamed */
    draft_file draft;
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
    VSIStatBufL status;
    return is_virtual(path) || output_is_stdout(path) ||
           (VSIStatL(path, &status) == 0 && !VSI_ISREG(status.st_mode));
}

/* Whether reading `input` reads the file at `path`, as /vsizip/a.zip/b.csv reads a.zip. */
static bool reads_file(const char *input, const char *path)
{
    if (local_file_same(input, path))
        return true;
    if (!is_virtual(input) || !strchr(input + 1, '/'))
        return false;
    char *inner = CPLStrdup(strchr(input + 1, '/') + 1);
    bool found = false;
    for (char *end = inner + strlen(inner); end && !found; end = strrchr(inner, '/')) {
        *end = '\0';
        found = inner[0] && local_file_same(inner, path);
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
    if (exists && !local_file_is_writable(path))
        return FAIL("%s is write-protected; give the output another name", path);
    output *trial = output_open(path);
    const bool writable = trial != NULL;
    output_close(trial, false);
    return writable;
}

bool output_check_apart(const named_output *outputs)
{
    for (const named_output *a = outputs; a->role; a++)
        for (const named_output *b = a + 1; a->path && b->role; b++)
            if (b->path && local_file_same(a->path, b->path))
                return FAIL("%s and %s are both %s; give them different names", a->role, b->role,
                            b->path);
    return true;
}

void output_protect(char ***inputs, GDALDatasetH dataset)
{
    char **files = GDALGetFileList(dataset);
    *inputs = CSLInsertStrings(*inputs, -1, files);
    CSLDestroy(files);
}

output *output_open(const char *path)
{
    output *out = CPLCalloc(1, sizeof *out);
    out->path = CPLStrdup(path);
    out->target = is_stream(path) ? NULL : local_file_resolve(path);
    if (draft_open(&out->draft, out->target))
        return out;
    fail_to_write(path);
    output_close(out, false);
    return NULL;
}

bool output_write(output *out, const void *bytes, size_t size)
{
    return size == 0 || fwrite(bytes, 1, size, out->draft.file) == size || fail_to_write(out->path);
}

bool output_write_at(output *out, uint64_t offset, const void *bytes, size_t size)
{
    if ((uint64_t)kpi_stream_tell(out->draft.file) != offset &&
        !kpi_stream_seek(out->draft.file, (int64_t)offset, SEEK_SET))
        return fail_to_write(out->path);
    return output_write(out, bytes, size);
}

bool output_write_text(output *out, const char *text)
{
    return output_write(out, text, strlen(text));
}

/* A spreadsheet would run text that starts like a formula; an apostrophe keeps it text. */
bool output_write_cell(output *csv, const char *text, const char *ending)
{
    double number = 0;
    const bool like_formula =
        text[0] && strchr("=+-@\t\r", text[0]) && !text_to_number(text, &number);
    const char *quote = strpbrk(text, ",;\"\t\r\n") ? "\"" : "";
    bool ok = output_write_text(csv, quote) && output_write_text(csv, like_formula ? "'" : "");
    for (const char *inner; ok && (inner = strchr(text, '"')); text = inner + 1)
        ok = output_write(csv, text, inner - text) && output_write_text(csv, "\"\"");
    return ok && output_write_text(csv, text) && output_write_text(csv, quote) &&
           output_write_text(csv, ending);
}

bool output_flush(output *out)
{
    return fflush(out->draft.file) == 0 || fail_to_write(out->path);
}

static bool copy_to_stream(output *out)
{
    errno = 0;
    VSILFILE *stream = VSIFOpenL(output_is_stdout(out->path) ? "/vsistdout/" : out->path, "wb");
    if (!stream)
        return false;
    rewind(out->draft.file);
    char chunk[1 << 16];
    bool ok = true;
    for (size_t size; ok && (size = fread(chunk, 1, sizeof chunk, out->draft.file)) > 0;)
        ok = VSIFWriteL(chunk, 1, size, stream) == size;
    return VSIFCloseL(stream) == 0 && ok && !ferror(out->draft.file);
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
    if (fflush(out->draft.file) != 0 ||
        !(out->target ? draft_replace(&out->draft, out->target) : copy_to_stream(out)))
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
    draft_close(&out->draft);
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
