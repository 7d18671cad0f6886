/* Reads a raster from an array. */
#include "fit/request/array_raster.h"

#include <string.h>

static bool read_array(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                       float *cells)
{
    (void)step;
    const kpi_array_raster *array = context;
    memcpy(cells, array->cells + (size_t)row * (size_t)array->grid.columns + column,
           (size_t)count * sizeof *cells);
    return true;
}

kpi_raster kpi_raster_of_array(const kpi_array_raster *array)
{
    return (kpi_raster){(void *)array, array->grid, read_array};
}

double kpi_height_at(const kpi_grid *grid, const float *heights, double x, double y)
{
    const kpi_array_raster array = {*grid, heights};
    const kpi_raster raster = kpi_raster_of_array(&array);
    double height;
    kpi_raster_sample(&raster, 0, x, y, &height, NULL);
    return height;
}
