/* Lists a model's covariates, and lets the caller replace their rasters. */
#include "base/status.h"
#include "model/model.h"

#include <string.h>

size_t kpi_model_covariate_count(const kpi_model *model)
{
    return model->covariate_count;
}

const kpi_covariate_info *kpi_model_covariate(const kpi_model *model, size_t index)
{
    return index < model->covariate_count ? &model->layers[index].info : NULL;
}

kpi_status kpi_model_use_covariate(kpi_model *model, size_t index, const kpi_raster *raster,
                                   kpi_error *error)
{
    if (index >= model->covariate_count)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "the model has no covariate number %zu", index);
    if (!raster->read || !kpi_grid_is_valid(&raster->grid, INT32_MAX))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "a raster needs a north-up grid and a reader");
    kpi_open_layer *layer = &model->layers[index];
    layer->raster = *raster;
    layer->info.has_raster = true;
    layer->info.grid = raster->grid;
    kpi_model_forget(model);
    return KPI_OK;
}

static bool read_heights(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                         float *cells)
{
    (void)step;
    const kpi_heights *heights = context;
    return heights->read(heights->context, row, column, count, cells);
}

kpi_status kpi_model_use_heights(kpi_model *model, const kpi_heights *heights, kpi_error *error)
{
    if (!heights->read || !kpi_grid_is_valid(&heights->grid, INT32_MAX))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "the heights need a north-up grid and a reader");
    for (size_t i = 0; i < model->covariate_count; i++) {
        kpi_open_layer *layer = &model->layers[i];
        if (strcmp(layer->info.name, KPI_ELEVATION) != 0)
            continue;
        const kpi_raster raster = {&layer->heights, heights->grid, read_heights};
        layer->heights = *heights;
        KPI_TRY(kpi_model_use_covariate(model, i, &raster, error));
    }
    return KPI_OK;
}
