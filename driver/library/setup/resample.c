#include "library/setup/resample.h"

#include "base/order.h"
#include "common/report.h"

#include <cpl_conv.h>
#include <math.h>

/* The source cells under a tent, along one axis, counted from the centre of the first. */
typedef struct {
    int32_t first, end;
    double centre, reach;
} tent;

/* `position` and `size` are those of the target cell, in source cells. */
static tent tent_over(double position, double size, int32_t cells)
{
    tent cover = {.centre = position - 0.5, .reach = fmax(1, (1 + size) / 2)};
    if (position + size / 2 >= 0 && position - size / 2 <= cells) {
        cover.first = (int32_t)fmax(0, ceil(cover.centre - cover.reach));
        cover.end = (int32_t)fmin(cells, floor(cover.centre + cover.reach) + 1);
    }
    return cover;
}

static double weight_of(const tent *cover, int32_t cell)
{
    return fmax(0, 1 - fabs(cell - cover->centre) / cover->reach);
}

static tent column_tent(const kpi_grid *from, const kpi_grid *to, int32_t column)
{
    const double x = to->left + (column + 0.5) * to->cell_width;
    return tent_over((x - from->left) / from->cell_width, to->cell_width / from->cell_width,
                     from->columns);
}

static tent row_tent(const kpi_grid *from, const kpi_grid *to, int32_t row)
{
    const double y = to->top - (row + 0.5) * to->cell_height;
    return tent_over((from->top - y) / from->cell_height, to->cell_height / from->cell_height,
                     from->rows);
}

/* The source columns that are needed, summed down the rows of one tent. */
typedef struct {
    int32_t first, count;
    float *line;
    double *sums, *weights;
} column_sums;

static bool sum_rows(const kpi_heights *source, const tent *rows, column_sums *columns)
{
    memset(columns->sums, 0, columns->count * sizeof(double));
    memset(columns->weights, 0, columns->count * sizeof(double));
    for (int32_t row = rows->first; row < rows->end && columns->count > 0; row++) {
        if (!source->read(source->context, row, columns->first, columns->count, columns->line))
            return FAIL("cannot read the DEM: %s; check it with gdalinfo -checksum",
                        report_cause());
        const double weight = weight_of(rows, row);
        for (int32_t i = 0; i < columns->count; i++) {
            if (isnan(columns->line[i]))
                continue;
            columns->sums[i] += weight * columns->line[i];
            columns->weights[i] += weight;
        }
    }
    return true;
}

static float mean_under(const tent *cover, const column_sums *columns)
{
    double sum = 0, weight = 0;
    for (int32_t column = cover->first; column < cover->end; column++) {
        sum += weight_of(cover, column) * columns->sums[column - columns->first];
        weight += weight_of(cover, column) * columns->weights[column - columns->first];
    }
    return weight > 0 ? (float)(sum / weight) : NAN;
}

static column_sums columns_needed(const kpi_grid *from, const kpi_grid *to)
{
    int32_t first = from->columns, end = 0;
    for (int32_t column = 0; column < to->columns; column++) {
        const tent cover = column_tent(from, to, column);
        if (cover.first < cover.end) {
            first = KPI_LESSER(first, cover.first);
            end = KPI_GREATER(end, cover.end);
        }
    }
    const int32_t count = KPI_GREATER(0, end - first);
    return (column_sums){first, count, report_allocate(count, sizeof(float)),
                         report_allocate(count, sizeof(double)),
                         report_allocate(count, sizeof(double))};
}

bool resample_heights(const kpi_heights *source, const kpi_grid *grid, float *heights)
{
    column_sums columns = columns_needed(&source->grid, grid);
    bool ok = columns.line && columns.sums && columns.weights;
    for (int32_t row = 0; ok && row < grid->rows; row++) {
        const tent rows = row_tent(&source->grid, grid, row);
        ok = sum_rows(source, &rows, &columns);
        for (int32_t column = 0; ok && column < grid->columns; column++) {
            const tent cover = column_tent(&source->grid, grid, column);
            *heights++ = mean_under(&cover, &columns);
        }
    }
    CPLFree(columns.line);
    CPLFree(columns.sums);
    CPLFree(columns.weights);
    return ok;
}
