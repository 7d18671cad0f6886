/* Gives a view its file, rasters and settings through GDAL. */
#include "view/view_host.h"

#include "base/status.h"
#include "common/raster/covariate_raster.h"

#include <cpl_conv.h>
#include <cpl_multiproc.h>
#include <errno.h>

typedef struct {
    view_host *host;
    covariate_raster *raster;
} hosted_raster;

struct view_host {
    FILE *stream;   /* of a local file, which on Windows GDAL would keep from being replaced */
    VSILFILE *file; /* of any other */
    CPLLock *lock;  /* neither a file nor a dataset serves two threads at once */
    hosted_raster rasters[KPI_MAX_COVARIATES];
    kpi_error cause;
};

typedef struct {
    kpi_error *failure;
    text_list *warnings; /* may be NULL */
} listener;

static void CPL_STDCALL take_note(CPLErr level, CPLErrorNum number, const char *message)
{
    const listener *heard = CPLGetErrorHandlerUserData();
    if (level == CE_Warning && heard->warnings)
        text_list_add(heard->warnings, "%s", message);
    if (level >= CE_Failure)
        kpi_describe(heard->failure, number == CPLE_OutOfMemory ? KPI_ERR_MEMORY : KPI_ERR_IO, "%s",
                     message);
}

static void start_listening(listener *heard)
{
    CPLPushErrorHandlerEx(take_note, heard);
    CPLSetCurrentErrorHandlerCatchDebug(FALSE);
}

static bool read_bytes(void *context, uint64_t offset, void *buffer, size_t size)
{
    const view_host *host = context;
    if (host->stream)
        return kpi_stream_read_at(host->stream, (int64_t)offset, buffer, size);
    CPLAcquireLock(host->lock);
    const bool ok = VSIFSeekL(host->file, offset, SEEK_SET) == 0 &&
                    VSIFReadL(buffer, 1, size, host->file) == size;
    CPLReleaseLock(host->lock);
    return ok;
}

kpi_status view_host_open(const char *path, view_host **host, kpi_source *source, kpi_error *error)
{
    view_host *made = *host = KPI_NEW(view_host, 1);
    if (made)
        made->lock = CPLCreateLock(LOCK_RECURSIVE_MUTEX);
    if (!made || !made->lock)
        return KPI_NO_MEMORY(error);
    made->stream = STARTS_WITH(path, "/vsi") ? NULL : kpi_stream_open(path, "rb");
    if (made->stream && kpi_stream_seek(made->stream, 0, SEEK_END)) {
        *source = (kpi_source){made, (uint64_t)kpi_stream_tell(made->stream), read_bytes, NULL};
        return KPI_OK;
    }
    errno = 0;
    made->file = VSIFOpenL(path, "rb");
    if (!made->file)
        return KPI_FAIL(error, KPI_ERR_IO, "cannot open the model: %s",
                        VSIStrerror(errno ? errno : ENOENT));
    const uint64_t size = VSIFSeekL(made->file, 0, SEEK_END) == 0 ? VSIFTellL(made->file) : 0;
    *source = (kpi_source){made, size, read_bytes, NULL};
    return KPI_OK;
}

void view_host_close(view_host *host)
{
    if (!host)
        return;
    for (size_t i = 0; i < KPI_MAX_COVARIATES; i++)
        covariate_raster_close(host->rasters[i].raster);
    if (host->stream)
        fclose(host->stream);
    if (host->file)
        VSIFCloseL(host->file);
    if (host->lock)
        CPLDestroyLock(host->lock);
    free(host);
}

static bool read_cells(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                       float *cells)
{
    const hosted_raster *hosted = context;
    const kpi_raster *raster = &hosted->raster->cells;
    listener heard = {&hosted->host->cause, NULL};
    CPLAcquireLock(hosted->host->lock);
    start_listening(&heard);
    const bool ok = raster->read(raster->context, step, row, column, count, cells);
    CPLPopErrorHandler();
    CPLReleaseLock(hosted->host->lock);
    return ok;
}

kpi_status view_host_open_raster(view_host *host, const char *path, kpi_model *model,
                                 size_t covariate, kpi_raster *raster, text_list *warnings,
                                 kpi_error *error)
{
    kpi_error failure = {KPI_ERR_IO, "a raster cannot be opened"};
    listener heard = {&failure, warnings};
    hosted_raster *hosted = &host->rasters[covariate];
    start_listening(&heard);
    *hosted = (hosted_raster){
        host, covariate_raster_for_model(path, NULL, model, kpi_model_covariate(model, covariate))};
    CPLPopErrorHandler();
    if (!hosted->raster)
        return KPI_FAIL(error, failure.status, "%s", failure.message);
    *raster = (kpi_raster){hosted, hosted->raster->cells.grid, read_cells};
    return KPI_OK;
}

const char *view_host_take_cause(view_host *host)
{
    const bool has_cause = host->cause.status != KPI_OK;
    host->cause.status = KPI_OK;
    return has_cause ? host->cause.message : NULL;
}

const char *view_host_setting(const char *name)
{
    return CPLGetConfigOption(name, NULL);
}
