/* The covariate of heights, for callers of kpi_model_use_heights(). */
#include "common/dem_heights.h"

#include "common/raster/covariate_raster.h"
#include "common/vsi_model.h"

#include <cpl_conv.h>

static bool read_row(void *context, int32_t row, int32_t column, int32_t count, float *heights)
{
    const kpi_raster *cells = &((covariate_raster *)context)->cells;
    return cells->read(cells->context, 0, row, column, count, heights);
}

static kpi_heights *as_heights(covariate_raster *raster)
{
    kpi_heights *heights = raster ? CPLMalloc(sizeof *heights) : NULL;
    if (heights)
        *heights = (kpi_heights){raster, raster->cells.grid, read_row};
    return heights;
}

kpi_heights *dem_heights_open(const char *path, const char *crs, const dem_area *area)
{
    return as_heights(covariate_raster_open(
        &(covariate_request){.name = KPI_ELEVATION,
                             .path = path,
                             .crs = crs,
                             .area = {area->left, area->bottom, area->right, area->top}}));
}

kpi_heights *dem_heights_attach(const char *path, kpi_model *model, const char *model_path)
{
    kpi_heights *heights = as_heights(
        covariate_raster_for_model(path, model, &(kpi_covariate_info){.name = KPI_ELEVATION}));
    kpi_error error;
    if (!heights || kpi_model_use_heights(model, heights, &error) == KPI_OK)
        return heights;
    dem_heights_close(heights);
    vsi_model_report(model_path, &error);
    return NULL;
}

void dem_heights_close(kpi_heights *heights)
{
    if (heights)
        covariate_raster_close(heights->context);
    CPLFree(heights);
}
