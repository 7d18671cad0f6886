/* Synthetic stations in a flat square of 100 km, and models fitted to them in memory. */
#ifndef KPI_TEST_SCENE_H
#define KPI_TEST_SCENE_H

#include "fit/network/network.h"
#include "format/memory_file.h"
#include "unit.h"

#define HOUR 3600.0

typedef struct {
    size_t stations, steps;
    uint64_t seed;
    double *x, *y, *heights, *times, *values;
    const char **ids;
    kpi_readings readings; /* without the heights until a test sets them */
    kpi_fit_options options;
    kpi_fit_request request; /* plain, and without a trend */
    kpi_covariate covariates[3];
    const kpi_covariate *covariate_list[3];
    char messages[2048];

    kpi_earth earth;
    kpi_network network;
    kpi_memory_file file;
    kpi_model *model;
} scene;

/* Random positions, hourly steps, and values from scene_wave. */
scene *scene_new(size_t stations, size_t steps, uint64_t seed);
void scene_free(scene *world);

double scene_wave(double x, double y, size_t step);
double random_normal(uint64_t *seed);

/* Builds world->network from the readings as they are now. */
const kpi_network *scene_network(scene *world);

/* Replaces the values by independent draws of a Gaussian field. */
void scene_simulate(scene *world, const kpi_variogram *variogram);

kpi_status scene_try_fit(scene *world, kpi_error *error);
/* Fits and opens world->model, or fails the test. */
kpi_model *scene_fit(scene *world);
double scene_sample(scene *world, kpi_quantity quantity, double x, double y, double time);

/* Adds a covariate to the request, and returns it. */
kpi_covariate *scene_add_covariate(scene *world, const char *name, const double *values);

/* Sets the query's size. */
double scene_query(scene *world, kpi_query query, double x, double y);
double scene_item(scene *world, const char *key);

#endif
