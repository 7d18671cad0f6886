/* Opens a model through GDAL's virtual file system. */
#include "common/vsi_model.h"

#include <cpl_error.h>
#include <cpl_vsi.h>
#include <errno.h>

static bool read_bytes(void *file, uint64_t offset, void *buffer, size_t size)
{
    return VSIFSeekL(file, offset, SEEK_SET) == 0 && VSIFReadL(buffer, 1, size, file) == size;
}

static void close_file(void *file)
{
    VSIFCloseL(file);
}

static CPLErrorNum error_number(kpi_status status)
{
    switch (status) {
    case KPI_ERR_ARGUMENT:
        return CPLE_IllegalArg;
    case KPI_ERR_MEMORY:
        return CPLE_OutOfMemory;
    case KPI_ERR_IO:
    case KPI_ERR_FORMAT:
        return CPLE_FileIO;
    case KPI_ERR_VERSION:
    case KPI_ERR_LIMIT:
        return CPLE_NotSupported;
    case KPI_ERR_CANCELLED:
        return CPLE_UserInterrupt;
    default:
        return CPLE_AppDefined;
    }
}

void vsi_model_report(const char *path, const kpi_error *error)
{
    CPLError(CE_Failure, error_number(error->status), "%s: %s", path, error->message);
}

kpi_model *vsi_model_open(const char *path)
{
    errno = 0;
    VSILFILE *file = VSIFOpenL(path, "rb");
    if (!file) {
        CPLError(CE_Failure, CPLE_OpenFailed, "%s: cannot open the model: %s", path,
                 VSIStrerror(errno ? errno : ENOENT));
        return NULL;
    }
    const uint64_t size = VSIFSeekL(file, 0, SEEK_END) == 0 ? VSIFTellL(file) : 0;
    const kpi_source source = {file, size, read_bytes, close_file};
    kpi_model *model = NULL;
    kpi_error error;
    if (kpi_model_open(&source, &model, &error) != KPI_OK) {
        vsi_model_report(path, &error);
        return NULL;
    }
    return model;
}
