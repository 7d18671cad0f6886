/* Reflects, stretches and shrinks the worst corner. */
#include "fit/numerics/simplex.h"

#include <string.h>

#define ROUNDS_PER_DIMENSION 40 /* only a stop for a search that does not settle */

typedef struct {
    double at[KPI_MOST_DIMENSIONS];
    double value;
} corner;

typedef struct {
    kpi_objective objective;
    void *context;
    size_t dimensions;
    corner corners[KPI_MOST_DIMENSIONS + 1];
} simplex;

static void sort_corners(simplex *shape)
{
    for (size_t i = 1; i <= shape->dimensions; i++) {
        const corner held = shape->corners[i];
        size_t j = i;
        for (; j > 0 && shape->corners[j - 1].value > held.value; j--)
            shape->corners[j] = shape->corners[j - 1];
        shape->corners[j] = held;
    }
}

static corner try_along(const simplex *shape, const corner *from, const corner *to, double share)
{
    corner tried = {{0}, 0};
    for (size_t k = 0; k < shape->dimensions; k++)
        tried.at[k] = from->at[k] + share * (to->at[k] - from->at[k]);
    tried.value = shape->objective(shape->context, tried.at);
    return tried;
}

static void improve(simplex *shape)
{
    const size_t last = shape->dimensions;
    corner *corners = shape->corners, centre = {{0}, 0};
    for (size_t i = 0; i < last; i++) {
        for (size_t k = 0; k < last; k++)
            centre.at[k] += corners[i].at[k] / (double)last;
    }
    corner next = try_along(shape, &centre, &corners[last], -1);
    if (next.value < corners[0].value) {
        const corner farther = try_along(shape, &centre, &corners[last], -2);
        next = farther.value < next.value ? farther : next;
    } else if (next.value >= corners[last - 1].value) {
        next = try_along(shape, &centre, &corners[last],
                         next.value < corners[last].value ? -0.5 : 0.5);
    }
    if (next.value < corners[last].value) {
        corners[last] = next;
        return;
    }
    for (size_t i = 1; i <= last; i++)
        corners[i] = try_along(shape, &corners[0], &corners[i], 0.5);
}

double kpi_minimise(kpi_objective objective, void *context, size_t dimensions, double *point,
                    double step, double tolerance)
{
    simplex shape = {.objective = objective, .context = context, .dimensions = dimensions};
    for (size_t i = 0; i <= dimensions; i++) {
        memcpy(shape.corners[i].at, point, dimensions * sizeof *point);
        if (i > 0)
            shape.corners[i].at[i - 1] += step;
        shape.corners[i].value = objective(context, shape.corners[i].at);
    }
    sort_corners(&shape);
    for (size_t round = 0; round < ROUNDS_PER_DIMENSION * dimensions &&
                           shape.corners[dimensions].value - shape.corners[0].value > tolerance;
         round++) {
        improve(&shape);
        sort_corners(&shape);
    }
    memcpy(point, shape.corners[0].at, dimensions * sizeof *point);
    return shape.corners[0].value;
}
