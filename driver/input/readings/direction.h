/* Means that go the short way round for directions, and the usual way for all else. */
#ifndef KPI_INPUT_DIRECTION_H
#define KPI_INPUT_DIRECTION_H

#include <cpl_port.h>
#include <math.h>
#include <stdbool.h>

/* Start from zeros, but for `of_directions`. */
typedef struct {
    bool of_directions; /* in degrees */
    size_t count;
    long double weight, sum, cosines; /* `sum` is of the sines of directions */
} running_mean;

static inline void mean_add_weighted(running_mean *mean, double value, long double weight)
{
    mean->count++;
    mean->weight += weight;
    mean->sum += weight * (mean->of_directions ? sin(value * (M_PI / 180)) : value);
    mean->cosines += mean->of_directions ? weight * cos(value * (M_PI / 180)) : 0;
}

static inline void mean_add(running_mean *mean, double value)
{
    mean_add_weighted(mean, value, 1);
}

/* NaN of nothing, and of directions that cancel. A direction is in [0, 360). */
static inline double mean_value(const running_mean *mean)
{
    if (!mean->of_directions)
        return mean->count > 0 ? (double)(mean->sum / mean->weight) : NAN;
    if (hypot((double)mean->sum, (double)mean->cosines) <= 1e-12 * (double)mean->weight)
        return NAN;
    return fmod(atan2((double)mean->sum, (double)mean->cosines) * (180 / M_PI) + 360, 360);
}

#endif
