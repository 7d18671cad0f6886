#include "evaluate/raster_line.h"
#include "unit.h"

/* A tilted plane, with no height in column 7. */
static bool read_plane(void *context, int32_t row, int32_t column, int32_t count, float *heights)
{
    const kpi_grid *grid = context;
    assert_true(row >= 0 && row < grid->rows && column >= 0 && column + count <= grid->columns);
    for (int32_t i = 0; i < count; i++)
        heights[i] = column + i == 7 ? NAN : (float)(2 * (column + i) + 3 * row);
    return true;
}

static void a_plane_is_reproduced_with_its_slopes(void **state)
{
    (void)state;
    kpi_grid grid = {100, 50, 0.5, 0.25, 3000, 4};
    const kpi_heights terrain = {&grid, grid, read_plane};
    const double x[] = {99, 100.75, 103.3, 700.1, 1599.7, 1601}, y = 49.5;
    double heights[6], along_x[6], along_y[6];
    assert_int_equal(kpi_terrain_line(&terrain, KPI_NO_DERIVATIVE, y, x, 6, heights, NULL), KPI_OK);
    assert_int_equal(kpi_terrain_line(&terrain, KPI_ALONG_X, y, x, 6, along_x, NULL), KPI_OK);
    assert_int_equal(kpi_terrain_line(&terrain, KPI_ALONG_Y, y, x, 6, along_y, NULL), KPI_OK);
    assert_true(isnan(heights[0]) && isnan(heights[5]));
    for (int i = 1; i < 5; i++) {
        const bool beside_hole = i == 2;
        assert_close(heights[i], (beside_hole ? 12 : 4 * (x[i] - 100.25)) + 4.5, 1e-9);
        assert_close(along_x[i], beside_hole ? 0 : 4, 1e-9);
        assert_close(along_y[i], -12, 1e-9);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_plane_is_reproduced_with_its_slopes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
