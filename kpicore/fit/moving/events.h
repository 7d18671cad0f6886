/* A list of readings as points in space and time, and the covariance between them:
 *
 *   C(h, t) = lasting rL(h) + passing rP(h) exp(-|t| / memory) - level rate |t|
 *             + offset [one sensor] + noise [one reading]
 *
 * The level is a random walk, which has no variance of its own. So C serves only for differences
 * between readings, as in ordinary kriging. */
#ifndef KPI_EVENTS_H
#define KPI_EVENTS_H

#include "fit/network/covariance.h"
#include "fit/network/kd_tree.h"

#define KPI_MOST_NEIGHBOURS 128

typedef struct {
    kpi_place place;
    double time;
    uint32_t step, sensor;
} kpi_event;

typedef struct {
    size_t count, step_count, sensor_count;
    kpi_event *events; /* by step */
    size_t *starts;    /* of each step's events, and their end */
    kpi_tree *trees;   /* of each step's events */
    kpi_compass compass;
    const double *usable; /* NaN for the readings that inform nothing */
} kpi_event_list;

/* The four variances add up to 1. */
typedef struct {
    kpi_variogram passing; /* its nugget is offset + noise; its shape serves both fields */
    double lasting_share;  /* of what is not nugget */
    double lasting_range;  /* km */
    double memory;         /* seconds */
    double level_rate;     /* per second */
    double offset_share;   /* of the nugget */
} kpi_event_variogram;

typedef struct {
    const kpi_event_list *list;
    kpi_covariance lasting, passing, memory;
    double level_rate, offset, noise;
} kpi_event_process;

kpi_event_process kpi_event_process_of(const kpi_event_list *list,
                                       const kpi_event_variogram *variogram);

/* The passing field's correlation at one place, so many seconds apart. */
static inline double kpi_memory_at(const kpi_event_process *process, double lag)
{
    return exp(-fabs(lag) * sqrt(process->memory.per_range2));
}

/* One of `total` items from each of `count` runs of them, in no rhythm that a list might share. */
static inline size_t kpi_spread_pick(size_t run, size_t count, size_t total)
{
    const size_t first = (size_t)((uint64_t)run * total / count);
    const size_t size = (size_t)((uint64_t)(run + 1) * total / count) - first;
    return first + (size_t)(fmod((double)run * 0.6180339887498949, 1) * (double)size);
}

/* What is to be predicted: a disc at a step, or one reading from the others. */
typedef struct {
    kpi_place centre;
    double radius; /* km */
    size_t step;
    size_t reading;    /* SIZE_MAX for none */
    bool from_earlier; /* only from the readings before it in Vecchia's order */
} kpi_event_target;

/* Up to `wanted` readings, those that tell most first. */
size_t kpi_choose_neighbours(const kpi_event_process *process, const kpi_event_target *target,
                             size_t wanted, uint32_t *chosen);

/* The lower Cholesky factor, by columns, of the covariances of the differences between the first of
 * `count` readings and each other one. `to_first` gets each one's C with the first, and `lower`
 * needs room for 2 count^2 numbers. False if there is no factor. */
bool kpi_factor_differences(const kpi_event_process *process, const uint32_t *readings,
                            size_t count, double *lower, double *to_first);

#endif
