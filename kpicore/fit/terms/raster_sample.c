/* Lets a caller give stations the very heights that the model will give their places. */
#include "evaluate/raster_line.h"
#include "kpi_fit.h"

#include <math.h>
#include <string.h>

typedef struct {
    const float *cells;
    size_t columns;
} height_array;

static bool read_array(void *context, int32_t row, int32_t column, int32_t count, float *heights)
{
    const height_array *array = context;
    memcpy(heights, array->cells + (size_t)row * array->columns + column,
           (size_t)count * sizeof *heights);
    return true;
}

double kpi_height_at(const kpi_grid *grid, const float *heights, double x, double y)
{
    height_array array = {heights, (size_t)grid->columns};
    const kpi_heights terrain = {&array, *grid, read_array};
    double height = NAN;
    kpi_terrain_line(&terrain, KPI_NO_DERIVATIVE, y, &x, 1, &height, NULL);
    return height;
}
