/* Neither includes nor links GDAL: it declares the little that it needs of the stable C interface.
 */
#include "view/vsi_handler.h"

#include "base/status.h"
#include "view/text_list.h"
#include "view/virtual_tiff.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#define PREFIX "/vsikpi/"
#define SIDECAR ".aux.xml"
enum {
    CE_WARNING = 2,
    CE_FAILURE = 3,
    CPLE_APP_DEFINED = 1,
    GDT_BYTE = 1
};

#if defined(_WIN32)
typedef struct _stat64 vsi_status;
#elif defined(__GLIBC__)
typedef struct stat64 vsi_status;
#else
typedef struct stat vsi_status;
#endif

/* The start of VSIFilesystemPluginCallbacksStruct, which GDAL allocates and extends at its end. */
typedef struct {
    void *user_data;
    int (*stat)(void *, const char *, vsi_status *, int);
    kpi_function unlink, rename, mkdir, rmdir, read_dir;
    void *(*open)(void *, const char *, const char *);
    uint64_t (*tell)(void *);
    int (*seek)(void *, uint64_t, int);
    size_t (*read)(void *, void *, size_t, size_t);
    kpi_function read_multi_range, get_range_status;
    int (*eof)(void *);
    size_t (*write)(void *, const void *, size_t, size_t);
    kpi_function flush, truncate;
    int (*close)(void *);
} vsi_callbacks;

#define GDAL_FUNCTIONS(X)                                                                          \
    X(void, CPLError, int, int, const char *, ...)                                                 \
    X(void, GDALClose, void *)                                                                     \
    X(void *, GDALCreate, void *, const char *, int, int, int, int, const char *const *)           \
    X(void *, GDALGetDriverByName, const char *)                                                   \
    X(int, GDALSetGeoTransform, void *, double *)                                                  \
    X(int, GDALSetSpatialRef, void *, void *)                                                      \
    X(void *, OSRNewSpatialReference, const char *)                                                \
    X(void, OSRRelease, void *)                                                                    \
    X(void, OSRSetCoordinateEpoch, void *, double)                                                 \
    X(vsi_callbacks *, VSIAllocFilesystemPluginCallbacksStruct, void)                              \
    X(void, VSIFree, void *)                                                                       \
    X(unsigned char *, VSIGetMemFileBuffer, const char *, uint64_t *, int)                         \
    X(int, VSIInstallPluginHandler, const char *, const vsi_callbacks *)                           \
    X(int, VSIUnlink, const char *)

typedef struct {
#define DECLARE(result, name, ...) result (*name)(__VA_ARGS__);
    GDAL_FUNCTIONS(DECLARE)
    vsi_callbacks *callbacks;
} gdal_functions;

/* Without a view, it is a sidecar that takes writes and keeps nothing. */
typedef struct {
    const gdal_functions *gdal;
    text_list words; /* the options, and then the path */
    char *path;
    kpi_view *view;
    unsigned char *written; /* by GDAL: the sidecar, or the pattern of the TIFF */
    virtual_tiff *tiff;
    uint64_t position, size;
    bool is_at_end;
} vsi_file;

static void unescape(char *text)
{
    char *to = text;
    for (const unsigned char *from = (unsigned char *)text; *from; from++) {
        const bool is_code = *from == '%' && isxdigit(from[1]) && isxdigit(from[2]);
        *to++ =
            (char)(is_code ? strtol((char[]){(char)from[1], (char)from[2], 0}, NULL, 16) : *from);
        from += is_code ? 2 : 0;
    }
    *to = '\0';
}

static bool names_sidecar(const char *name)
{
    return strlen(name) >= strlen(SIDECAR) && !strcmp(strchr(name, 0) - strlen(SIDECAR), SIDECAR);
}

static kpi_status open_view(vsi_file *file, const char *name, kpi_error *error)
{
    text_list *words = &file->words;
    for (const char *end; *name == '{' && (end = strchr(name, '}')); name = end + 1)
        if (end > name + 1)
            text_list_add(words, "%.*s", (int)(end - name - 1), name + 1);
    text_list_add(words, "%.*s", (int)(strlen(name) - names_sidecar(name) * strlen(SIDECAR)), name);
    if (words->ran_out)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < words->count; i++)
        unescape(words->items[i]);
    file->path = words->items[--words->count];
    words->items[words->count] = NULL;
    return kpi_view_open(file->path, text_list_items(words), KPI_VIEW_BANDS, &file->view, error);
}

static void georeference(const gdal_functions *gdal, void *dataset, kpi_view *view)
{
    const kpi_grid *grid = &kpi_view_describe(view)->grid;
    gdal->GDALSetGeoTransform(
        dataset, (double[]){grid->left, grid->cell_width, 0, grid->top, 0, -grid->cell_height});
    void *crs = gdal->OSRNewSpatialReference(kpi_view_describe(view)->crs);
    if (!crs)
        return;
    const char *epoch = kpi_model_metadata_item(kpi_view_model(view), "COORDINATE_EPOCH"), *end;
    if (epoch)
        gdal->OSRSetCoordinateEpoch(crs, kpi_scan_number(epoch, &end));
    gdal->GDALSetSpatialRef(dataset, crs);
    gdal->OSRRelease(crs);
}

/* GDAL turns the CRS into GeoTIFF keys, by writing a file of one pixel. A CRS that those cannot
 * hold goes into that file's sidecar. */
static kpi_status open_content(vsi_file *file, bool is_sidecar, kpi_error *error)
{
    const gdal_functions *gdal = file->gdal;
    char name[64], sidecar[80];
    snprintf(name, sizeof name, "/vsimem/vsikpi_%p.tif", (void *)file);
    snprintf(sidecar, sizeof sidecar, "%s" SIDECAR, name);
    void *driver = gdal->GDALGetDriverByName("GTiff");
    const char *const options[] = {"ENDIANNESS=NATIVE", "BIGTIFF=NO", NULL};
    void *dataset = driver ? gdal->GDALCreate(driver, name, 1, 1, 1, GDT_BYTE, options) : NULL;
    if (!dataset)
        return KPI_FAIL(error, KPI_ERR_LIMIT, "this GDAL cannot write a GeoTIFF in memory");
    georeference(gdal, dataset, file->view);
    gdal->GDALClose(dataset);
    file->written = gdal->VSIGetMemFileBuffer(is_sidecar ? sidecar : name, &file->size, true);
    gdal->VSIUnlink(is_sidecar ? name : sidecar);
    if (!file->written)
        return KPI_FAIL(error, KPI_ERR_IO, "there is no such file");
    if (is_sidecar)
        return KPI_OK;
    KPI_TRY(virtual_tiff_open(file->view, file->written, &file->tiff, error));
    file->size = virtual_tiff_size(file->tiff);
    return KPI_OK;
}

static int close_file(void *handle)
{
    vsi_file *file = handle;
    virtual_tiff_close(file->tiff);
    if (file->written)
        file->gdal->VSIFree(file->written);
    kpi_view_close(file->view);
    text_list_free(&file->words);
    free(file->path);
    free(file);
    return 0;
}

static void report(const vsi_file *file, int level, const char *message)
{
    file->gdal->CPLError(level, CPLE_APP_DEFINED, "%s: %s", file->path ? file->path : PREFIX,
                         message);
}

/* GDAL looks for many sidecars, so a file that is not there is no error. */
static vsi_file *open_model(const gdal_functions *gdal, const char *name, bool is_quiet)
{
    vsi_file *file = KPI_NEW(vsi_file, 1);
    if (!file)
        return NULL;
    file->gdal = gdal;
    kpi_error error;
    if (open_view(file, name, &error) == KPI_OK &&
        open_content(file, names_sidecar(name), &error) == KPI_OK) {
        const char *const *warning = kpi_view_describe(file->view)->warnings;
        for (; *warning && !is_quiet; warning++)
            report(file, CE_WARNING, *warning);
        return file;
    }
    if (!is_quiet && error.status != KPI_ERR_IO)
        report(file, CE_FAILURE, error.message);
    close_file(file);
    errno = ENOENT;
    return NULL;
}

/* GDAL warns whenever it cannot save statistics in a .aux.xml. */
static void *open_file(void *gdal, const char *name, const char *access)
{
    if (!strpbrk(access, "wa+"))
        return open_model(gdal, name, names_sidecar(name));
    if (names_sidecar(name))
        return KPI_NEW(vsi_file, 1);
    errno = EACCES;
    return NULL;
}

static int stat_file(void *gdal, const char *name, vsi_status *status, int flags)
{
    (void)flags;
    vsi_file *file = open_model(gdal, name, true);
    if (!file)
        return -1;
    *status = (vsi_status){.st_mode = S_IFREG | 0444, .st_size = (int64_t)file->size};
    return close_file(file);
}

static uint64_t tell_file(void *file)
{
    return ((const vsi_file *)file)->position;
}

static int seek_file(void *handle, uint64_t offset, int whence)
{
    vsi_file *file = handle;
    file->position = offset + (whence == SEEK_END   ? file->size
                               : whence == SEEK_CUR ? file->position
                                                    : 0);
    file->is_at_end = false;
    return 0;
}

static size_t read_file(void *handle, void *bytes, size_t size, size_t count)
{
    vsi_file *file = handle;
    const uint64_t left = size && file->position < file->size ? file->size - file->position : 0;
    const size_t given = left && left / size < count ? (size_t)(left / size) : left ? count : 0;
    file->is_at_end = given < count;
    kpi_error error;
    if (given && !file->tiff) {
        memcpy(bytes, file->written + file->position, given * size);
    } else if (given &&
               virtual_tiff_read(file->tiff, file->position, given * size, bytes, &error)) {
        report(file, CE_FAILURE, error.message);
        return 0;
    }
    file->position += given * size;
    return given;
}

static int file_is_at_end(void *file)
{
    return ((const vsi_file *)file)->is_at_end;
}

static size_t write_file(void *file, const void *bytes, size_t size, size_t count)
{
    (void)bytes, (void)size;
    return ((const vsi_file *)file)->view ? 0 : count;
}

/* GDAL has no way to say that it is done with a handler, so what it is given is never freed. */
kpi_status kpi_vsi_install(kpi_function (*find)(const char *name), kpi_error *error)
{
    gdal_functions found;
#define FIND(result, name, ...)                                                                    \
    if (!(found.name = (result(*)(__VA_ARGS__))find(#name)))                                       \
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "this GDAL lacks %s; upgrade it", #name);
    GDAL_FUNCTIONS(FIND)
    gdal_functions *gdal = KPI_NEW(gdal_functions, 1);
    found.callbacks = gdal ? found.VSIAllocFilesystemPluginCallbacksStruct() : NULL;
    if (!found.callbacks) {
        free(gdal);
        return KPI_NO_MEMORY(error);
    }
    *gdal = found;
    *gdal->callbacks = (vsi_callbacks){.user_data = gdal,
                                       .stat = stat_file,
                                       .open = open_file,
                                       .tell = tell_file,
                                       .seek = seek_file,
                                       .read = read_file,
                                       .eof = file_is_at_end,
                                       .write = write_file,
                                       .close = close_file};
    gdal->VSIInstallPluginHandler(PREFIX, gdal->callbacks);
    return KPI_OK;
}
