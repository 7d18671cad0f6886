/* Fails the library's allocations one at a time. The sanitizer build also sees any leak. */
#include "fit/scene.h"

#include <stdlib.h>

static long allocations_left = -1;

static bool may_allocate(void)
{
    return allocations_left-- != 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap chooses these names */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);

void *__wrap_malloc(size_t size)
{
    return may_allocate() ? __real_malloc(size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size)
{
    return may_allocate() ? __real_calloc(count, size) : NULL;
}

void *__wrap_realloc(void *memory, size_t size)
{
    return may_allocate() ? __real_realloc(memory, size) : NULL;
}
/* NOLINTEND(bugprone-reserved-identifier) */

static kpi_status fit_and_read(scene *world, double pixels[9])
{
    const kpi_window window = {world->options.grid, 20, 20, 60, 60, 3, 3};
    const kpi_buffer buffer = {pixels, KPI_FLOAT64, 3 * sizeof(double)};
    kpi_status status = scene_try_fit(world, NULL);
    const kpi_source source = kpi_memory_source(&world->file);
    if (status == KPI_OK)
        status = kpi_model_open(&source, &world->model, NULL);
    if (status == KPI_OK)
        status = kpi_model_verify(world->model, NULL);
    if (status == KPI_OK)
        status = kpi_model_render(world->model, KPI_RATE, 100, &window, &buffer, NULL);
    return status;
}

static void running_out_of_memory_is_an_error_and_never_a_wrong_map(void **state)
{
    (void)state;
    static const float flat = 500;
    for (int method = 0; method < 2; method++) {
        scene *world = scene_new(6, 4, 1);
        double right[9], pixels[9];
        world->values[5] = NAN;
        world->readings.heights = world->heights;
        world->options.heights = &flat;
        world->options.heights_grid = (kpi_grid){0, 100, 100, 100, 1, 1};
        world->options.lower_bound = 0;
        world->options.method = (kpi_method)method;
        assert_int_equal(fit_and_read(world, right), KPI_OK);
        long failed = 0;
        for (bool reached = true; reached; failed++) {
            allocations_left = failed;
            const kpi_status status = fit_and_read(world, pixels);
            reached = allocations_left < 0;
            allocations_left = -1;
            if (status == KPI_OK)
                assert_memory_equal(pixels, right, sizeof right);
            else /* the sink cannot tell why it failed */
                assert_true(status == KPI_ERR_MEMORY || status == KPI_ERR_IO);
        }
        assert_true(failed > 50);
        scene_free(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(running_out_of_memory_is_an_error_and_never_a_wrong_map)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
