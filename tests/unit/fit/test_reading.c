/* A model read in every way gives the same values, or an error. */
#include "fit/scene.h"
#include "model/model.h"

#include <string.h>

#define SIDE 100

static scene *hilly_scene(kpi_method method)
{
    static float hills[20 * 20];
    for (int i = 0; i < 400; i++)
        hills[i] = (float)(1000 + 800 * sin(i * 0.7));
    scene *world = scene_new(25, 6, 1);
    for (size_t i = 0; i < 150; i++)
        world->values[i] +=
            i == 9 ? NAN : random_normal(&world->seed) - 0.003 * world->heights[i / 6];
    world->readings.heights = world->heights;
    world->options.heights = hills;
    world->options.heights_grid = (kpi_grid){0, 100, 5, 5, 20, 20};
    world->options.method = method;
    world->options.upper_bound = 20.1;
    for (size_t i = 0; i < 150; i++)
        world->values[i] = world->values[i] > 20.1 ? 20.1 : world->values[i];
    scene_fit(world);
    return world;
}

static kpi_status render(kpi_model *model, kpi_quantity quantity, double time, int x, int y,
                         int side, double *pixels)
{
    const kpi_window window = {kpi_model_info(model)->grid, x, y, side, side, side, side};
    const kpi_buffer buffer = {pixels, KPI_FLOAT64, SIDE * sizeof(double)};
    return kpi_model_render(model, quantity, time, &window, &buffer, NULL);
}

static void windows_points_and_processors_agree_to_the_bit(void **state)
{
    (void)state;
    static double whole[SIDE * SIDE], other[SIDE * SIDE];
    for (int trial = 0; trial < 10; trial++) {
        const kpi_quantity quantity = (kpi_quantity)(trial / 2);
        scene *world = hilly_scene((kpi_method)(trial % 2));
        const double time = 1.25 * HOUR;
        assert_int_equal(render(world->model, quantity, time, 0, 0, SIDE, whole), KPI_OK);
        assert_true(isnan(whole[0]) && isfinite(whole[5050]));
        world->model->kernels = kpi_portable_kernels();
        memcpy(other, whole, sizeof whole);
        for (int k = 0; k < 30; k++) {
            const int x = (int)(random_unit(&world->seed) * 60),
                      y = (int)(random_unit(&world->seed) * 60);
            assert_int_equal(render(world->model, KPI_VALUE, 0, x, y, 1, other + y * SIDE + x),
                             KPI_OK);
            assert_int_equal(
                render(world->model, quantity, time, x, y, 1 + k, other + y * SIDE + x), KPI_OK);
            other[y * SIDE + x] =
                scene_sample(world, quantity, -5 + (x + 0.5) * 1.1, 105 + (y + 0.5) * -1.1, time);
        }
        assert_memory_equal(whole, other, sizeof whole);
        scene_free(world);
    }
}

static void derivatives_match_difference_quotients(void **state)
{
    (void)state;
    const double h = 1e-6;
    for (int method = 0; method < 2; method++) {
        scene *world = hilly_scene((kpi_method)method);
        for (int k = 0; k < 300; k++) {
            const double x = 1 + 98 * random_unit(&world->seed),
                         y = 1 + 98 * random_unit(&world->seed);
            const double t = (0.1 + 4.8 * random_unit(&world->seed)) * HOUR;
            for (kpi_quantity quantity = KPI_RATE; quantity <= KPI_GRADIENT_Y; quantity++) {
                const double dx = h * (quantity == KPI_GRADIENT_X),
                             dy = h * (quantity == KPI_GRADIENT_Y);
                const double dt = h * HOUR * (quantity == KPI_RATE);
                assert_close(scene_sample(world, quantity, x, y, t),
                             (scene_sample(world, KPI_VALUE, x + dx, y + dy, t + dt) -
                              scene_sample(world, KPI_VALUE, x - dx, y - dy, t - dt)) /
                                 (2 * h),
                             1e-6);
            }
        }
        scene_free(world);
    }
}

static void single_precision_stays_within_the_bounds(void **state)
{
    (void)state;
    static float pixels[SIDE * SIDE];
    scene *world = scene_new(25, 2, 2);
    for (size_t i = 0; i < 50; i++)
        world->values[i] = 20.1; /* which single precision rounds up */
    world->options.upper_bound = 20.1;
    const kpi_window window = {world->options.grid, 0, 0, SIDE, SIDE, SIDE, SIDE};
    const kpi_buffer buffer = {pixels, KPI_FLOAT32, SIDE * sizeof(float)};
    assert_int_equal(kpi_model_render(scene_fit(world), KPI_VALUE, 0, &window, &buffer, NULL),
                     KPI_OK);
    assert_close(pixels[5050], 20.1 - 1e-6, 1e-6);
    scene_free(world);
}

/* Whether the file fails, as it must, or gives only right pixels until it is verified. */
static void expect_no_wrong_pixel(scene *world, const double *right)
{
    static double pixels[SIDE * SIDE];
    const kpi_source source = kpi_memory_source(&world->file);
    kpi_model *model;
    if (kpi_model_open(&source, &model, NULL) != KPI_OK)
        return;
    if (render(model, KPI_VALUE, 0, 0, 0, SIDE, pixels) == KPI_OK)
        assert_memory_equal(pixels, right, sizeof pixels);
    assert_int_equal(kpi_model_verify(model, NULL), KPI_ERR_FORMAT);
    kpi_model_close(model);
}

static void a_cut_or_altered_file_gives_no_wrong_pixel(void **state)
{
    (void)state;
    static double right[SIDE * SIDE];
    scene *world = hilly_scene(KPI_METHOD_PATCH), *other = hilly_scene(KPI_METHOD_PATCH);
    const size_t size = world->file.size;
    assert_int_equal(render(world->model, KPI_VALUE, 0, 0, 0, SIDE, right), KPI_OK);
    for (size_t byte = 0; byte < size; byte += byte < 400 ? 1 : 97) {
        world->file.bytes[byte] ^= 0x10;
        expect_no_wrong_pixel(world, right);
        world->file.bytes[byte] ^= 0x10;
    }
    for (world->file.size = 0; world->file.size < size; world->file.size += 512)
        expect_no_wrong_pixel(world, right);

    other->values[0] -= 1; /* the same layout, with the later pages of another fit */
    scene_fit(other);
    assert_int_equal(other->file.size, size);
    memcpy(world->file.bytes + KPI_PAGE_SIZE, other->file.bytes + KPI_PAGE_SIZE,
           size - KPI_PAGE_SIZE);
    expect_no_wrong_pixel(world, right);

    kpi_model *model;
    const kpi_source source = kpi_memory_source(&world->file);
    world->file.bytes[KPI_MAGIC_SIZE] = KPI_FORMAT_VERSION + 1;
    assert_int_equal(kpi_model_open(&source, &model, NULL), KPI_ERR_VERSION);
    scene_free(world);
    scene_free(other);
}

static void a_global_model_has_no_seam(void **state)
{
    (void)state;
    const double globe[] = {-180, -90, 180, -90, 180, 90, -180, 90};
    scene *world = scene_new(100, 1, 3);
    for (size_t i = 0; i < 100; i++) {
        world->x[i] = i == 0 ? 179.5 : 3.6 * world->x[i] - 180;
        world->y[i] = i == 0 ? 10 : i == 1 ? -90 : 1.8 * world->y[i] - 90;
        world->values[i] = 30 * cos(world->y[i] * M_PI / 180) + random_normal(&world->seed);
    }
    world->readings.crs = "EPSG:4326";
    world->options.border.xy = globe;
    scene_fit(world);
    for (int y = -85; y <= 85; y += 5) {
        for (kpi_quantity quantity = KPI_VALUE; quantity <= KPI_STDDEV; quantity++)
            assert_close(scene_sample(world, quantity, -180, y, 0),
                         scene_sample(world, quantity, 180, y, 0), 1e-11);
    }
    assert_close(scene_sample(world, KPI_VALUE, -180.5, 10, 0), world->values[0], 1e-13);
    assert_close(scene_sample(world, KPI_VALUE, world->x[1], -90, 0), world->values[1], 1e-13);

    double pacific[36];
    const kpi_window window = {{0, 15, 10, 10, 36, 1}, 0, 0, 36, 1, 36, 1};
    const kpi_buffer buffer = {pacific, KPI_FLOAT64, sizeof pacific};
    assert_int_equal(kpi_model_render(world->model, KPI_VALUE, 0, &window, &buffer, NULL), KPI_OK);
    for (int i = 0; i < 36; i++)
        assert_close(pacific[i],
                     scene_sample(world, KPI_VALUE, 10 * i + (i < 18 ? 5 : -355), 10, 0), 0);
    scene_free(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(windows_points_and_processors_agree_to_the_bit),
        cmocka_unit_test(derivatives_match_difference_quotients),
        cmocka_unit_test(single_precision_stays_within_the_bounds),
        cmocka_unit_test(a_cut_or_altered_file_gives_no_wrong_pixel),
        cmocka_unit_test(a_global_model_has_no_seam)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
