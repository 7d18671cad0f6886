/* Fits and reads on several threads. */
#include "fit/scene.h"

#include <pthread.h>
#include <string.h>

#define READERS 4
#define SIDE 100

typedef struct {
    kpi_memory_file *file;
    kpi_status status;
    float pixels[SIDE * SIDE];
} reader;

static void *read_a_band(void *context)
{
    reader *own = context;
    const kpi_source source = kpi_memory_source(own->file);
    const kpi_buffer buffer = {own->pixels, KPI_FLOAT32, SIDE * sizeof(float)};
    kpi_model *model;
    own->status = kpi_model_open(&source, &model, NULL);
    for (int step = 0; step < 5 && own->status == KPI_OK; step++) {
        const kpi_window window = {kpi_model_info(model)->grid, 0, 0, SIDE, SIDE, SIDE, SIDE};
        own->status =
            kpi_model_render(model, KPI_VALUE, (step + 0.5) * HOUR, &window, &buffer, NULL);
    }
    kpi_model_close(model);
    return NULL;
}

static void read_on_several_threads(scene *world)
{
    static reader readers[READERS];
    pthread_t threads[READERS];
    for (int i = 0; i < READERS; i++) {
        readers[i].file = &world->file;
        assert_int_equal(pthread_create(&threads[i], NULL, read_a_band, &readers[i]), 0);
    }
    for (int i = 0; i < READERS; i++) {
        pthread_join(threads[i], NULL);
        assert_int_equal(readers[i].status, KPI_OK);
        assert_memory_equal(readers[i].pixels, readers[0].pixels, sizeof readers[0].pixels);
    }
}

static void threads_change_neither_the_file_nor_the_pixels(void **state)
{
    (void)state;
    for (int trial = 0; trial < 3; trial++) {
        scene *worlds[2];
        for (int k = 0; k < 2; k++) {
            scene *world = worlds[k] = scene_new(trial == 2 ? 330 : 40, 70, 1);
            for (size_t i = 0; i < world->stations * world->steps; i += 17)
                world->values[i] = NAN;
            world->options.method = trial == 1 ? KPI_METHOD_MESH : KPI_METHOD_PATCH;
            world->options.threads = 1 + 2 * k;
            scene_fit(world);
        }
        assert_int_equal(worlds[0]->file.size, worlds[1]->file.size);
        assert_memory_equal(worlds[0]->file.bytes, worlds[1]->file.bytes, worlds[0]->file.size);
        read_on_several_threads(worlds[0]);
        scene_free(worlds[0]);
        scene_free(worlds[1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_change_neither_the_file_nor_the_pixels)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
