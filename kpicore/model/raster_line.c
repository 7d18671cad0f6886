/* Bilinear interpolation of rasters, at a point and along a row. Both round alike. */
#include "model/raster_line.h"

#include "base/status.h"

static kpi_cell_pair find_cells(double position, int32_t cells)
{
    const double slack = 1e-6; /* keeps a place on the grid's edge inside */
    if (!(position >= -slack && position <= cells + slack))
        return (kpi_cell_pair){-1, -1, 0};
    const double before = floor(position - 0.5);
    return (kpi_cell_pair){before < 0 ? 0 : (int32_t)before,
                           before + 1 < cells ? (int32_t)before + 1 : cells - 1,
                           position - 0.5 - before};
}

static kpi_cell_pair columns_around(const kpi_grid *grid, double x)
{
    return find_cells((x - grid->left) / grid->cell_width, grid->columns);
}

static kpi_cell_pair rows_around(const kpi_grid *grid, double y)
{
    return find_cells((grid->top - y) / grid->cell_height, grid->rows);
}

static double between(double a, double b, double share)
{
    return a + share * (b - a);
}

/* The slow way, for derivatives and for corners that have no value. */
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
    const double value = sum / weight;
    return derivative == KPI_NO_DERIVATIVE ? value : (sum_change - value * weight_change) / weight;
}

kpi_status kpi_raster_sample(const kpi_raster *raster, size_t step, double x, double y,
                             double *value, kpi_error *error)
{
    const kpi_cell_pair across = columns_around(&raster->grid, x);
    const kpi_cell_pair down = rows_around(&raster->grid, y);
    const int32_t last = across.second - across.first;
    float upper[2], lower[2];
    *value = NAN;
    if (across.first < 0 || down.first < 0)
        return KPI_OK;
    if (!raster->read(raster->context, step, down.first, across.first, last + 1, upper) ||
        !raster->read(raster->context, step, down.second, across.first, last + 1, lower))
        return KPI_FAIL(error, KPI_ERR_IO, "cannot read row %d of a raster; check that file",
                        (int)down.first);
    const float corners[4] = {upper[0], upper[last], lower[0], lower[last]};
    *value = between(between(corners[0], corners[1], across.fraction),
                     between(corners[2], corners[3], across.fraction), down.fraction);
    if (!isfinite(*value))
        *value = mix_corners(corners, across.fraction, down.fraction, KPI_NO_DERIVATIVE);
    return KPI_OK;
}

void kpi_raster_lines_free(kpi_raster_lines *lines)
{
    free(lines->pairs);
    for (int k = 0; k < 2; k++) {
        free(lines->lines[k].cells);
        free(lines->lines[k].spread);
    }
    *lines = (kpi_raster_lines){0};
}

static kpi_status locate_columns(kpi_raster_lines *lines, const kpi_grid *grid,
                                 const kpi_columns *columns, kpi_error *error)
{
    const size_t count = columns->axis.count;
    kpi_raster_lines_free(lines);
    lines->pairs = KPI_NEW(kpi_cell_pair, count);
    for (size_t i = 0; lines->pairs && i < count; i++) {
        kpi_cell_pair pair = columns_around(grid, columns->x[i]);
        if (pair.first >= 0) {
            lines->start = lines->cell_count == 0 ? pair.first : lines->start;
            pair.first -= lines->start;
            pair.second -= lines->start;
            lines->cell_count = pair.second + 1;
        }
        lines->pairs[i] = pair;
    }
    for (int k = 0; k < 2; k++) {
        lines->lines[k].row = -1;
        lines->lines[k].cells = KPI_NEW(float, (size_t)lines->cell_count);
        lines->lines[k].spread = KPI_NEW(double, count);
        if (!lines->pairs || !lines->lines[k].cells || !lines->lines[k].spread)
            return KPI_NO_MEMORY(error);
    }
    lines->columns_stamp = columns->stamp;
    return KPI_OK;
}

/* Row r is kept in place r % 2. */
static bool need_row(kpi_raster_lines *lines, const kpi_raster_cut *cut, int32_t row)
{
    float *cells = lines->lines[row % 2].cells;
    double *spread = lines->lines[row % 2].spread;
    if (lines->lines[row % 2].row == row && lines->lines[row % 2].step == cut->step)
        return true;
    lines->lines[row % 2].row = -1;
    if (!cut->raster->read(cut->raster->context, cut->step, row, lines->start, lines->cell_count,
                           cells))
        return false;
    for (size_t i = 0; i < cut->columns->axis.count; i++) {
        const kpi_cell_pair *pair = &lines->pairs[i];
        spread[i] = pair->first < 0
                        ? NAN
                        : between(cells[pair->first], cells[pair->second], pair->fraction);
    }
    lines->lines[row % 2].row = row;
    lines->lines[row % 2].step = cut->step;
    return true;
}

static void mix_the_rest(const kpi_raster_lines *lines, const kpi_raster_cut *cut,
                         const kpi_cell_pair *down, double *out)
{
    const kpi_grid *grid = &cut->raster->grid;
    const double per_unit = cut->derivative == KPI_ALONG_X   ? 1 / grid->cell_width
                            : cut->derivative == KPI_ALONG_Y ? -1 / grid->cell_height
                                                             : 1;
    const float *upper = lines->lines[down->first % 2].cells;
    const float *lower = lines->lines[down->second % 2].cells;
    for (size_t i = 0; i < cut->run.to - cut->run.from; i++) {
        const kpi_cell_pair *pair = &lines->pairs[cut->run.from + i];
        if (pair->first < 0 || (cut->derivative == KPI_NO_DERIVATIVE && isfinite(out[i])))
            continue;
        const float corners[4] = {upper[pair->first], upper[pair->second], lower[pair->first],
                                  lower[pair->second]};
        out[i] = per_unit * mix_corners(corners, pair->fraction, down->fraction, cut->derivative);
    }
}

kpi_status kpi_raster_line(kpi_raster_lines *lines, const kpi_kernels *kernels,
                           const kpi_raster_cut *cut, double *out, kpi_error *error)
{
    const size_t from = cut->run.from, count = cut->run.to - from;
    const kpi_cell_pair down = rows_around(&cut->raster->grid, cut->y);
    if (lines->columns_stamp != cut->columns->stamp)
        KPI_TRY(locate_columns(lines, &cut->raster->grid, cut->columns, error));
    if (down.first < 0 || lines->cell_count == 0) {
        for (size_t i = 0; i < count; i++)
            out[i] = NAN;
        return KPI_OK;
    }
    if (!need_row(lines, cut, down.first) || !need_row(lines, cut, down.second))
        return KPI_ERR_IO;
    if (!kernels->between(out, lines->lines[down.first % 2].spread + from,
                          lines->lines[down.second % 2].spread + from, down.fraction, count) ||
        cut->derivative != KPI_NO_DERIVATIVE)
        mix_the_rest(lines, cut, &down, out);
    return KPI_OK;
}
