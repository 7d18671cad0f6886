/* Makes, fits and frees synthetic scenes. */
#include "fit/scene.h"

#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double square[] = {0, 0, 100, 0, 100, 100, 0, 100};
static const uint32_t square_end = 4;

static void keep_message(void *context, kpi_severity severity, const char *text,
                         const char *setting)
{
    scene *world = context;
    const size_t used = strlen(world->messages);
    snprintf(world->messages + used, sizeof world->messages - used, "%s %s [%s]\n",
             severity == KPI_WARNING ? "warning" : "note", text, setting ? setting : "");
}

static void *zeroed(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    if (!memory)
        abort();
    return memory;
}

double scene_wave(double x, double y, size_t step)
{
    return 15 + 5 * sin(x / 30 + 0.3 * (double)step) * cos(y / 40) + 0.02 * y;
}

double random_normal(uint64_t *seed)
{
    const double radius = sqrt(-2 * log(1 - random_unit(seed)));
    return radius * cos(2 * M_PI * random_unit(seed));
}

scene *scene_new(size_t stations, size_t steps, uint64_t seed)
{
    scene *world = zeroed(1, sizeof *world);
    *world = (scene){.stations = stations, .steps = steps, .seed = seed};
    world->x = zeroed(3 * stations + steps + stations * steps, sizeof(double));
    world->y = world->x + stations;
    world->heights = world->y + stations;
    world->times = world->heights + stations;
    world->values = world->times + steps;
    world->ids = zeroed(stations, sizeof *world->ids);
    for (size_t step = 0; step < steps; step++)
        world->times[step] = HOUR * (double)step;
    for (size_t i = 0; i < stations; i++) {
        world->ids[i] = i == 1 ? "second" : "other";
        world->x[i] = 100 * random_unit(&world->seed);
        world->y[i] = 100 * random_unit(&world->seed);
        world->heights[i] = 2000 * random_unit(&world->seed);
        for (size_t step = 0; step < steps; step++)
            world->values[i * steps + step] = scene_wave(world->x[i], world->y[i], step);
    }
    world->readings =
        (kpi_readings){stations,     steps,         world->ids,
                       world->x,     world->y,      NULL,
                       world->times, world->values, "LOCAL_CS[\"flat\",UNIT[\"kilometre\",1000]]"};
    world->options = kpi_fit_defaults();
    world->options.border = (kpi_border){1, &square_end, square};
    world->options.grid = (kpi_grid){-5, 105, 1.1, 1.1, 100, 100};
    world->options.context = world;
    world->request = (kpi_fit_request){.size = sizeof world->request,
                                       .readings = &world->readings,
                                       .options = &world->options,
                                       .kind = KPI_KIND_PLAIN,
                                       .trend = KPI_TREND_NONE,
                                       .covariates = world->covariate_list,
                                       .remark = keep_message};
    return world;
}

void scene_free(scene *world)
{
    kpi_model_close(world->model);
    kpi_network_free(&world->network);
    kpi_earth_close(&world->earth);
    free(world->file.bytes);
    free(world->x);
    free(world->ids);
    free(world);
}

const kpi_network *scene_network(scene *world)
{
    kpi_network_free(&world->network);
    kpi_earth_close(&world->earth);
    assert_int_equal(kpi_earth_open(&world->earth, world->readings.crs, NULL), KPI_OK);
    assert_int_equal(kpi_network_build(&world->network, &world->readings, &world->earth, 1, NULL),
                     KPI_OK);
    return &world->network;
}

void scene_simulate(scene *world, const kpi_variogram *variogram)
{
    const size_t count = world->stations;
    const kpi_process process = kpi_process_of(scene_network(world), variogram);
    double *lower = zeroed(count * count, sizeof *lower);
    uint32_t *all = zeroed(count, sizeof *all);
    for (size_t i = 0; i < count; i++)
        all[i] = (uint32_t)i;
    assert_true(kpi_process_factor(&process, all, count, lower));
    for (size_t i = 0; i < count * world->steps; i++)
        world->values[i] = random_normal(&world->seed);
    for (size_t step = 0; step < world->steps; step++)
        cblas_dtrmv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)count, lower,
                    (int)count, world->values + step, (int)world->steps);
    free(lower);
    free(all);
}

kpi_status scene_try_fit(scene *world, kpi_error *error)
{
    const kpi_sink sink = kpi_memory_sink(&world->file);
    kpi_model_close(world->model);
    world->model = NULL;
    world->file.size = 0;
    world->messages[0] = '\0';
    return kpi_request_fit(&world->request, &sink, error);
}

kpi_model *scene_fit(scene *world)
{
    kpi_error error;
    if (scene_try_fit(world, &error) != KPI_OK)
        fail_msg("%s", error.message);
    const kpi_source source = kpi_memory_source(&world->file);
    if (kpi_model_open(&source, &world->model, &error) != KPI_OK)
        fail_msg("%s", error.message);
    return world->model;
}

double scene_sample(scene *world, kpi_quantity quantity, double x, double y, double time)
{
    double value = NAN;
    assert_int_equal(
        kpi_model_sample(world->model, quantity, &(kpi_point){x, y, time, NAN}, &value, NULL),
        KPI_OK);
    return value;
}

kpi_covariate *scene_add_covariate(scene *world, const char *name, const double *values)
{
    const size_t index = world->request.covariate_count++;
    world->covariates[index] =
        (kpi_covariate){.size = sizeof(kpi_covariate), .name = name, .values = values};
    world->covariate_list[index] = &world->covariates[index];
    return &world->covariates[index];
}

double scene_query(scene *world, kpi_query query, double x, double y)
{
    double value = NAN;
    kpi_error error;
    query.size = sizeof query;
    if (kpi_model_query_point(world->model, &query, x, y, &value, &error) != KPI_OK)
        fail_msg("%s", error.message);
    return value;
}

double scene_item(scene *world, const char *key)
{
    const char *text = kpi_model_metadata_item(world->model, key);
    return text ? strtod(text, NULL) : NAN;
}
