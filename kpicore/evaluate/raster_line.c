#include "evaluate/raster_line.h"

#include "base/status.h"

#include <math.h>

#define CELLS_AT_ONCE 1024

/* The two cell centres around a place. In the outer half of an edge cell both are that cell. */
typedef struct {
    int32_t first, second;
    double fraction;
} cell_pair;

static bool find_cells(double position, int32_t cells, cell_pair *pair)
{
    const double slack = 1e-6; /* keeps a place on the grid's edge inside */
    if (!(position >= -slack && position <= cells + slack))
        return false;
    const double before = floor(position - 0.5);
    pair->fraction = position - 0.5 - before;
    pair->first = before < 0 ? 0 : (int32_t)before;
    pair->second = before + 1 < cells ? (int32_t)before + 1 : cells - 1;
    return true;
}

static double mix_corners(const float corners[4], double s, double t, kpi_derivative derivative)
{
    double weight = 0, sum = 0, weight_change = 0, sum_change = 0;
    for (int k = 0; k < 4; k++) {
        if (!isfinite(corners[k]))
            continue;
        const double across = k & 1 ? s : 1 - s, down = k & 2 ? t : 1 - t;
        const double change =
            derivative == KPI_ALONG_X ? (k & 1 ? down : -down) : (k & 2 ? across : -across);
        weight += across * down;
        sum += across * down * corners[k];
        weight_change += change;
        sum_change += change * corners[k];
    }
    if (!(weight > 0))
        return NAN;
    const double height = sum / weight;
    return derivative == KPI_NO_DERIVATIVE ? height
                                           : (sum_change - height * weight_change) / weight;
}

kpi_status kpi_terrain_line(const kpi_heights *terrain, kpi_derivative derivative, double y,
                            const double *x, size_t count, double *out, kpi_error *error)
{
    const kpi_grid *grid = &terrain->grid;
    const double per_unit = derivative == KPI_ALONG_X   ? 1 / grid->cell_width
                            : derivative == KPI_ALONG_Y ? -1 / grid->cell_height
                                                        : 1;
    const double last_position = count ? (x[count - 1] - grid->left) / grid->cell_width : 0;
    float upper[CELLS_AT_ONCE], lower[CELLS_AT_ONCE];
    int32_t start = 0, held = 0;
    cell_pair rows = {0}, columns = {0};
    const bool on_grid = find_cells((grid->top - y) / grid->cell_height, grid->rows, &rows);
    for (size_t i = 0; i < count; i++) {
        out[i] = NAN;
        if (!on_grid ||
            !find_cells((x[i] - grid->left) / grid->cell_width, grid->columns, &columns))
            continue;
        if (held == 0 || columns.first < start || columns.second >= start + held) {
            const double end = fmin(fmax(last_position + 2, columns.second + 1), grid->columns);
            start = columns.first;
            held = (int32_t)fmin(end - start, CELLS_AT_ONCE);
            if (!terrain->read(terrain->context, rows.first, start, held, upper) ||
                !terrain->read(terrain->context, rows.second, start, held, lower))
                return KPI_FAIL(error, KPI_ERR_IO,
                                "cannot read the heights near row %d; check the elevation raster",
                                (int)rows.first);
        }
        const int32_t left = columns.first - start, right = columns.second - start;
        const float corners[4] = {upper[left], upper[right], lower[left], lower[right]};
        out[i] = per_unit * mix_corners(corners, columns.fraction, rows.fraction, derivative);
    }
    return KPI_OK;
}
