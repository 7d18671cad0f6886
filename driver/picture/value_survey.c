/* Reads some maps coarsely, for their lowest and highest value. */
#include "picture/value_survey.h"

#include "base/order.h"
#include "common/report.h"

#include <cpl_conv.h>
#include <math.h>

/* Enough to place a ramp's ends, and quick even for sums of many steps. */
#define SURVEYED_MAPS 100
#define SURVEYED_SIDE 128

static kpi_query query_of(const kpi_info *info, const shown_maps *shown, size_t map)
{
    return shown ? shown->maps[map].query
                 : (kpi_query){.size = sizeof(kpi_query), .time = info->times[map]};
}

bool value_survey(kpi_model *model, const shown_maps *shown, double range[2])
{
    const kpi_info *info = kpi_model_info(model);
    const kpi_grid grid = shown ? shown->info->grid : info->grid;
    const kpi_window window = {grid, 0, 0, grid.columns, grid.rows, SURVEYED_SIDE, SURVEYED_SIDE};
    const size_t total = shown ? shown->count : info->step_count;
    const size_t count = KPI_LESSER(total, SURVEYED_MAPS);
    double *values = CPLMalloc(sizeof(double) * SURVEYED_SIDE * SURVEYED_SIDE);
    const kpi_buffer buffer = {values, KPI_FLOAT64, SURVEYED_SIDE * sizeof(double)};
    kpi_error error;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const kpi_query query = query_of(info, shown, shown_maps_spread(i, count, total));
        if (kpi_model_check_query(model, &query, NULL) != KPI_OK)
            break; /* a model that lacks a covariate's raster has no maps of its own */
        ok = kpi_model_query_window(model, &query, &window, &buffer, &error) == KPI_OK;
        for (int j = 0; ok && j < SURVEYED_SIDE * SURVEYED_SIDE; j++) {
            range[0] = fmin(range[0], values[j]);
            range[1] = fmax(range[1], values[j]);
        }
    }
    CPLFree(values);
    return ok || FAIL("%s: %s", shown ? shown->path : "the model", error.message);
}
