/* The public ways to evaluate a model, and what they refuse. */
#include "base/growable.h"
#include "base/status.h"
#include "model/ensemble.h"
#include "model/render.h"

#include <string.h>

static kpi_status check_covariates(const kpi_model *model, const kpi_query *query, kpi_error *error)
{
    if (query->quantity == KPI_STDDEV && query->aggregate == KPI_INSTANT && !model->kind->value)
        return KPI_OK;
    for (size_t i = 0; i < model->covariate_count; i++) {
        const kpi_covariate_info *info = &model->layers[i].info;
        if (!info->is_used || info->has_raster ||
            (query->covariates && !isnan(query->covariates[i])))
            continue;
        if (strcmp(info->name, KPI_ELEVATION) == 0)
            return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                            "the model depends on elevation and embeds no heights; give a DEM or "
                            "the points' heights");
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the model depends on the covariate %s and embeds no raster of it; give "
                        "one, or its values at the points",
                        info->name);
    }
    return KPI_OK;
}

static kpi_status check(const kpi_model *model, const kpi_query *query, kpi_error *error)
{
    if ((unsigned)query->quantity >= KPI_QUANTITY_END)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "there is no quantity %d", (int)query->quantity);
    if ((unsigned)query->aggregate >= KPI_AGGREGATE_END)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "there is no aggregate %d", (int)query->aggregate);
    const kpi_aggregate_traits *aggregate = kpi_traits_of_aggregate(query->aggregate);
    if ((unsigned)query->threshold.comparison > KPI_AT_MOST || !isfinite(query->threshold.value) ||
        !(query->complete >= 0 && query->complete <= 1) ||
        (query->period_count > 0 && !query->periods))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "a query needs a finite threshold, a share from 0 to 1, and the periods "
                        "that it counts");
    if (aggregate->counts && query->threshold.comparison == KPI_NO_THRESHOLD)
        return KPI_FAIL_OVER(error, KPI_ERR_ARGUMENT, "threshold",
                             "a count needs a threshold for the steps to pass");
    if (query->quantity == KPI_PROBABILITY && query->threshold.comparison == KPI_NO_THRESHOLD)
        return KPI_FAIL_OVER(error, KPI_ERR_ARGUMENT, "threshold",
                             "a probability needs a threshold for a reading to pass");
    KPI_TRY(kpi_check_drawing(model, query, false, error));
    if (aggregate->gather && !aggregate->is_mean && !aggregate->counts &&
        (kpi_traits_of_quantity(query->quantity)->is_value || kpi_members_needed(query, false)) &&
        model->kind->is_circular)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "directions have no sum, minimum or maximum; ask for their mean");
    if (query->smooth && model->info.method == KPI_METHOD_MESH)
        return KPI_FAIL_OVER(error, KPI_ERR_ARGUMENT, "method=patch",
                             "a mesh model has no smooth surface apart from its exact one; fit it "
                             "with the method patch");
    return check_covariates(model, query, error);
}

/* Copies the query at today's size. */
static kpi_status accept_query(const kpi_model *model, const kpi_query *given, kpi_query *query,
                               kpi_error *error)
{
    KPI_TRY(kpi_copy_growable(query, sizeof *query, given, "query", error));
    return check(model, query, error);
}

kpi_status kpi_model_check_query(const kpi_model *model, const kpi_query *query, kpi_error *error)
{
    kpi_query whole;
    return accept_query(model, query, &whole, error);
}

kpi_status kpi_model_query_point(kpi_model *model, const kpi_query *query, double x, double y,
                                 double *value, kpi_error *error)
{
    const kpi_axis column = {.origin = x, .count = 1}, row = {.origin = y, .count = 1};
    const kpi_buffer buffer = {value, KPI_FLOAT64, 0};
    kpi_query whole;
    *value = NAN;
    KPI_TRY(accept_query(model, query, &whole, error));
    if (!kpi_is_coordinate(x) || !kpi_is_coordinate(y))
        return KPI_OK;
    return kpi_render(model, &whole, &column, &row, &buffer, error);
}

static bool window_is_valid(const kpi_window *window)
{
    return kpi_grid_is_valid(&window->grid, INT32_MAX) && window->columns > 0 && window->rows > 0 &&
           window->x_size > 0 && window->y_size > 0 && kpi_is_coordinate(window->x_offset) &&
           kpi_is_coordinate(window->y_offset) && kpi_is_coordinate(window->x_size) &&
           kpi_is_coordinate(window->y_size);
}

kpi_status kpi_model_query_window(kpi_model *model, const kpi_query *query,
                                  const kpi_window *window, const kpi_buffer *buffer,
                                  kpi_error *error)
{
    kpi_query whole;
    KPI_TRY(accept_query(model, query, &whole, error));
    if (whole.covariates)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "a window takes its covariates from rasters only");
    if (!window_is_valid(window) || !buffer->pixels || (unsigned)buffer->type > KPI_FLOAT64)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the window needs finite, positive sizes and a buffer of a known type");
    const kpi_axis columns = {.origin = window->grid.left,
                              .cell = window->grid.cell_width,
                              .offset = window->x_offset,
                              .stride = window->x_size / window->columns,
                              .count = (size_t)window->columns};
    const kpi_axis rows = {.origin = window->grid.top,
                           .cell = -window->grid.cell_height,
                           .offset = window->y_offset,
                           .stride = window->y_size / window->rows,
                           .count = (size_t)window->rows};
    return kpi_render(model, &whole, &columns, &rows, buffer, error);
}

kpi_status kpi_model_sample(kpi_model *model, kpi_quantity quantity, const kpi_point *point,
                            double *value, kpi_error *error)
{
    double covariates[KPI_MAX_COVARIATES];
    for (size_t i = 0; i < model->covariate_count; i++)
        covariates[i] = strcmp(model->layers[i].info.name, KPI_ELEVATION) ? NAN : point->height;
    const kpi_query query = {.size = sizeof query,
                             .quantity = quantity,
                             .time = point->time,
                             .covariates = isnan(point->height) ? NULL : covariates};
    return kpi_model_query_point(model, &query, point->x, point->y, value, error);
}

kpi_status kpi_model_render(kpi_model *model, kpi_quantity quantity, double time,
                            const kpi_window *window, const kpi_buffer *buffer, kpi_error *error)
{
    const kpi_query query = {.size = sizeof query, .quantity = quantity, .time = time};
    return kpi_model_query_window(model, &query, window, buffer, error);
}
