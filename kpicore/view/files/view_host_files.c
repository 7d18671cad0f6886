/* Implements view_host.h for local files, without GDAL, in the Python package's libkpi_view. */
#include "base/status.h"
#include "view/view_host.h"

#include <errno.h>

struct view_host {
    FILE *stream;
};

static bool read_bytes(void *stream, uint64_t offset, void *buffer, size_t size)
{
    return kpi_stream_read_at(stream, (int64_t)offset, buffer, size);
}

kpi_status view_host_open(const char *path, view_host **host, kpi_source *source, kpi_error *error)
{
    *host = KPI_NEW(view_host, 1);
    if (!*host)
        return KPI_NO_MEMORY(error);
    FILE *stream = (*host)->stream = kpi_stream_open(path, "rb");
    if (!stream && errno == ENOENT)
        return KPI_FAIL(error, KPI_ERR_IO, "there is no such file; check its path");
    const int64_t size =
        stream && kpi_stream_seek(stream, 0, SEEK_END) ? kpi_stream_tell(stream) : -1;
    if (size < 0)
        return KPI_FAIL(error, KPI_ERR_IO, "cannot open the file; check its path and permissions");
    *source = (kpi_source){stream, (uint64_t)size, read_bytes, NULL};
    return KPI_OK;
}

void view_host_close(view_host *host)
{
    if (host && host->stream)
        fclose(host->stream);
    free(host);
}

kpi_status view_host_open_raster(view_host *host, const char *path, kpi_model *model,
                                 size_t covariate, kpi_raster *raster, text_list *warnings,
                                 kpi_error *error)
{
    (void)host, (void)model, (void)covariate, (void)raster, (void)warnings;
    return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                    "the raster %.300s needs GDAL; open the view through libgdal_kpi", path);
}

const char *view_host_take_cause(view_host *host)
{
    (void)host;
    return NULL;
}

const char *view_host_setting(const char *name)
{
    return getenv(name);
}
