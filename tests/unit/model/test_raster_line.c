/* Rasters are interpolated bilinearly, alike along a row and at a point. */
#include "model/raster_line.h"
#include "unit.h"

#define PLACES 6

/* A tilted plane, with no value in column 7. */
static bool read_plane(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                       float *cells)
{
    const kpi_grid *grid = context;
    assert_true(row >= 0 && row < grid->rows && column >= 0 && column + count <= grid->columns);
    for (int32_t i = 0; i < count; i++)
        cells[i] = column + i == 7 ? NAN : (float)(2 * (column + i) + 3 * row + (int32_t)step);
    return true;
}

static void a_plane_is_reproduced_with_its_slopes(void **state)
{
    (void)state;
    kpi_grid grid = {100, 50, 0.5, 0.25, 3000, 4};
    const kpi_raster raster = {&grid, grid, read_plane};
    double x[PLACES] = {99, 100.75, 103.3, 700.1, 1599.7, 1601}, found[3][PLACES], point;
    const kpi_columns columns = {.axis.count = PLACES, .stamp = 1, .x = x};
    kpi_raster_lines lines = {0};
    for (size_t step = 0; step < 2; step++) {
        for (kpi_derivative along = KPI_NO_DERIVATIVE; along <= KPI_ALONG_Y; along++) {
            const kpi_raster_cut cut = {&raster, step, &columns, {0, PLACES}, 49.5, along};
            assert_int_equal(
                kpi_raster_line(&lines, kpi_fastest_kernels(), &cut, found[along], NULL), KPI_OK);
        }
        assert_true(isnan(found[0][0]) && isnan(found[0][5]));
        for (int i = 1; i < 5; i++) {
            const bool beside_hole = i == 2;
            assert_close(found[0][i], (beside_hole ? 12 : 4 * (x[i] - 100.25)) + 4.5 + (double)step,
                         1e-9);
            assert_close(found[KPI_ALONG_X][i], beside_hole ? 0 : 4, 1e-9);
            assert_close(found[KPI_ALONG_Y][i], -12, 1e-9);
            assert_int_equal(kpi_raster_sample(&raster, step, x[i], 49.5, &point, NULL), KPI_OK);
            assert_close(point, found[0][i], 0);
        }
    }
    kpi_raster_lines_free(&lines);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_plane_is_reproduced_with_its_slopes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
