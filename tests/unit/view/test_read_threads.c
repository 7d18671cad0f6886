/* Reads views on several threads, which must change no bit and, under ThreadSanitizer, not race. */
#include "base/platform.h"
#include "unit.h"
#include "view/kpi_view.h"

#include <cpl_conv.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <gdal_frmts.h>
#include <ogr_srs_api.h>
#include <string.h>

#define PATCH TESTS_DIR "/formats/v1/patch.kpi"
#define MESH TESTS_DIR "/formats/v1/mesh.kpi"
#define DEM "/vsimem/dem.tif"
/* Enough for three threads, even with plain pixels. */
#define COLUMNS 1601
#define ROWS 1303

/* GDAL takes two locks in both orders as it makes a mutex, also on a single thread. */
KPI_EXPORT const char *__tsan_default_suppressions(void) /* NOLINT(bugprone-reserved-identifier) */
{
    return "deadlock:CPLCreateOrAcquireMutexEx\n";
}

static kpi_view *open_view(const char *path, const char *threads, const char *a, const char *b)
{
    const char *const options[] = {"SIZE=1601,1303", threads, a, b, NULL};
    kpi_view *view = NULL;
    kpi_error error;
    if (kpi_view_open(path, options, KPI_VIEW_ARRAY, &view, &error) != KPI_OK)
        fail_msg("%s", error.message);
    return view;
}

/* The last `count` bands, from the last down. */
static double *read_bands(kpi_view *view, kpi_window window, size_t count)
{
    const kpi_view_info *info = kpi_view_describe(view);
    const size_t size = (size_t)window.columns * window.rows;
    size_t bands[20];
    for (size_t i = 0; i < count; i++)
        bands[i] = info->band_count - 1 - i;
    double *pixels = CPLCalloc(count * size, sizeof *pixels);
    const kpi_buffer buffer = {pixels, KPI_FLOAT64, (ptrdiff_t)(window.columns * sizeof *pixels)};
    kpi_error error;
    window.grid = info->grid;
    if (kpi_view_read(view, bands, count, &window, &buffer, (ptrdiff_t)(size * sizeof *pixels),
                      &error) != KPI_OK)
        fail_msg("%s", error.message);
    return pixels;
}

static void compare(const char *path, const char *a, const char *b, kpi_window window, size_t count)
{
    const size_t size = count * window.columns * window.rows;
    kpi_view *alone = open_view(path, "NUM_THREADS=1", a, b);
    double *expected = read_bands(alone, window, count);
    size_t values = 0;
    for (size_t i = 0; i < size; i++)
        values += isfinite(expected[i]) != 0;
    assert_true(values > size / 4);
    const char *const teams[] = {"NUM_THREADS=2", "NUM_THREADS=3"};
    for (size_t i = 0; i < 2; i++) {
        kpi_view *shared = open_view(path, teams[i], a, b);
        double *pixels = read_bands(shared, window, count);
        assert_int_equal(memcmp((void *)pixels, (void *)expected, size * sizeof *pixels), 0);
        CPLFree(pixels);
        kpi_view_close(shared);
    }
    CPLFree(expected);
    kpi_view_close(alone);
}

static const kpi_window whole = {
    .x_size = COLUMNS, .y_size = ROWS, .columns = COLUMNS, .rows = ROWS};

static void strips_of_a_band_agree(void **state)
{
    (void)state;
    compare(PATCH, NULL, NULL, whole, 2);
    compare(PATCH, "QUANTITY=gradient_y", NULL, whole, 1);
    compare(PATCH, "AGGREGATE=max", "EXACT=NO", whole, 1);
    compare(MESH, NULL, NULL, whole, 1);
}

static void rows_between_the_cells_agree(void **state)
{
    (void)state;
    const kpi_window window = {.x_offset = 0.3,
                               .y_offset = 7.1,
                               .x_size = 1550.7,
                               .y_size = 1255.5,
                               .columns = 1440,
                               .rows = 1419};
    compare(PATCH, NULL, NULL, window, 1);
}

static void whole_bands_agree(void **state)
{
    (void)state;
    const kpi_window window = {.x_offset = 250,
                               .y_offset = 260,
                               .x_size = 400,
                               .y_size = 400,
                               .columns = 400,
                               .rows = 400};
    compare(PATCH, "TIME_STEP=PT5H", NULL, window, 19);
}

static void threads_share_a_dem(void **state)
{
    (void)state;
    GDALRegister_GTiff();
    GDALDatasetH dem = GDALCreate(GDALGetDriverByName("GTiff"), DEM, 50, 40, 1, GDT_Float32, NULL);
    float heights[40 * 50];
    uint64_t seed = 4;
    for (size_t i = 0; i < sizeof heights / sizeof *heights; i++)
        heights[i] = (float)(2000 * random_unit(&seed));
    GDALSetGeoTransform(dem, (double[]){9.5, 0.1, 0, 48.5, 0, -0.1});
    GDALSetProjection(dem, SRS_WKT_WGS84_LAT_LONG);
    assert_int_equal(GDALRasterIO(GDALGetRasterBand(dem, 1), GF_Write, 0, 0, 50, 40, heights, 50,
                                  40, GDT_Float32, 0, 0),
                     CE_None);
    GDALClose(dem);
    compare(PATCH, "DEM=" DEM, NULL, whole, 1);
    VSIUnlink(DEM);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strips_of_a_band_agree),
        cmocka_unit_test(rows_between_the_cells_agree),
        cmocka_unit_test(whole_bands_agree),
        cmocka_unit_test(threads_share_a_dem),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
