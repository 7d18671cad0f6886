/* Works out and keeps the places, the basis and the patches' profiles along the columns. */
#include "model/column_cache.h"

#include "base/status.h"

#include <string.h>

#define POOL_LIMIT ((size_t)4 << 20) /* numbers; the pool starts afresh beyond it */

static bool same_axis(const kpi_axis *a, const kpi_axis *b)
{
    return a->origin == b->origin && a->cell == b->cell && a->offset == b->offset &&
           a->stride == b->stride && a->shift == b->shift && a->first == b->first &&
           a->count == b->count;
}

static void empty_pool(kpi_columns *columns)
{
    columns->pool_stamp++;
    columns->pool_used = 0;
}

kpi_status kpi_columns_select(kpi_columns *columns, const kpi_axis *axis, kpi_derivative derivative,
                              kpi_error *error)
{
    if (same_axis(&columns->axis, axis) && columns->derivative == derivative)
        return KPI_OK;
    columns->axis.count = 0;
    if (axis->count > columns->capacity) {
        free(columns->x);
        free(columns->weights);
        free(columns->spans);
        columns->spans = KPI_NEW(int32_t, axis->count);
        columns->x = KPI_NEW(double, axis->count);
        columns->weights = KPI_NEW(double, 4 * axis->count);
        columns->capacity = columns->x && columns->weights && columns->spans ? axis->count : 0;
        if (columns->capacity == 0)
            return KPI_NO_MEMORY(error);
    }
    for (size_t i = 0; i < axis->count; i++)
        columns->x[i] = kpi_axis_place(axis, i);
    columns->axis = *axis;
    columns->derivative = derivative;
    columns->has_basis = false;
    columns->stamp++;
    empty_pool(columns);
    return KPI_OK;
}

void kpi_columns_free(kpi_columns *columns)
{
    free(columns->x);
    free(columns->weights);
    free(columns->spans);
    free(columns->span_starts);
    free(columns->patches);
    free(columns->pool);
}

static size_t count_below(const kpi_columns *columns, double x, bool or_at)
{
    size_t low = 0, high = columns->axis.count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (columns->x[middle] < x || (or_at && columns->x[middle] == x))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

kpi_run kpi_columns_between(const kpi_columns *columns, double from, double to)
{
    const size_t first = count_below(columns, from, false), end = count_below(columns, to, true);
    return (kpi_run){first, end > first ? end : first};
}

kpi_status kpi_columns_need_basis(kpi_columns *columns, const kpi_geometry *geometry,
                                  kpi_error *error)
{
    if (columns->has_basis)
        return KPI_OK;
    const kpi_knots *knots = &geometry->x;
    const size_t count = columns->axis.count;
    if (!columns->span_starts)
        columns->span_starts = KPI_NEW(size_t, knots->count);
    if (!columns->patches)
        columns->patches = KPI_NEW(kpi_patch_columns, geometry->patch_count);
    if (!columns->span_starts || !columns->patches)
        return KPI_NO_MEMORY(error);

    size_t span = columns->first_span = kpi_span(knots, columns->x[0]);
    columns->span_starts[0] = 0;
    for (size_t i = 0; i < count; i++) {
        while (span + 4 < knots->count && columns->x[i] >= knots->knots[span + 4])
            columns->span_starts[++span - columns->first_span] = i;
        columns->spans[i] = (int32_t)span;
        double weights[4];
        (columns->derivative == KPI_ALONG_X ? kpi_basis_slope : kpi_basis)(knots, span,
                                                                           columns->x[i], weights);
        for (size_t k = 0; k < 4; k++)
            columns->weights[k * count + i] = weights[k];
    }
    columns->span_count = span - columns->first_span + 1;
    columns->span_starts[columns->span_count] = count;
    columns->has_basis = true;
    return KPI_OK;
}

static kpi_status reserve(kpi_columns *columns, size_t count, kpi_error *error)
{
    if (columns->pool_used + count > POOL_LIMIT)
        empty_pool(columns);
    if (columns->pool && columns->pool_used + count <= columns->pool_capacity)
        return KPI_OK;
    const size_t capacity = 2 * (columns->pool_used + count) + 64;
    double *pool = realloc(columns->pool, capacity * sizeof *pool);
    if (!pool)
        return KPI_NO_MEMORY(error);
    columns->pool = pool;
    columns->pool_capacity = capacity;
    return KPI_OK;
}

kpi_status kpi_columns_weigh_patch(kpi_columns *columns, const kpi_geometry *geometry, size_t patch,
                                   kpi_error *error)
{
    if (columns->patches[patch].stamp == columns->pool_stamp)
        return KPI_OK;
    const double centre = geometry->patches[patch].x, radius = geometry->patches[patch].x_radius;
    const kpi_run own = kpi_columns_between(columns, centre - radius, centre + radius);
    const kpi_run run = kpi_run_padded(own);
    KPI_TRY(reserve(columns, run.to - run.from, error));
    columns->patches[patch] = (kpi_patch_columns){columns->pool_stamp, run, columns->pool_used};
    double *weights = columns->pool + columns->pool_used;
    columns->pool_used += run.to - run.from;
    memset(weights, 0, (run.to - run.from) * sizeof *weights);
    for (size_t i = own.from; i < own.to; i++) {
        const double s = (columns->x[i] - centre) / radius;
        weights[i - run.from] =
            columns->derivative == KPI_ALONG_X ? kpi_bump_slope(s) / radius : kpi_bump(s);
    }
    return KPI_OK;
}
