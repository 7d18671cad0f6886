/* Reads a model through the C library, for programs that do not use GDAL. */
#include "base/status.h"

static bool read_stream(void *stream, uint64_t offset, void *buffer, size_t size)
{
    return kpi_stream_seek(stream, (int64_t)offset, SEEK_SET) &&
           fread(buffer, 1, size, stream) == size;
}

static void close_stream(void *stream)
{
    fclose(stream);
}

kpi_status kpi_model_open_file(const char *path, kpi_model **model, kpi_error *error)
{
    *model = NULL;
    FILE *stream = kpi_stream_open(path, "rb");
    const int64_t size =
        stream && kpi_stream_seek(stream, 0, SEEK_END) ? kpi_stream_tell(stream) : -1;
    if (size < 0) {
        if (stream)
            fclose(stream);
        return KPI_FAIL(error, KPI_ERR_IO, "cannot open the file; check its path and permissions");
    }
    const kpi_source source = {stream, (uint64_t)size, read_stream, close_stream};
    return kpi_model_open(&source, model, error);
}
