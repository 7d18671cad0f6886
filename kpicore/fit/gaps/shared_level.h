/* Splits a series into an offset for each station and a level that all share at each step. The
 * level is a random walk, so a step with few readings leans on the steps around it. */
#ifndef KPI_SHARED_LEVEL_H
#define KPI_SHARED_LEVEL_H

#include "fit/network/network.h"

typedef struct {
    double *offsets;   /* NaN for a station without readings */
    double *levels;    /* each step's own mean, if the series has no times */
    double *leverages; /* the weight of one reading in its step's level */
} kpi_shared_level;

/* `shared` can be freed whatever the result. */
kpi_status kpi_shared_level_fit(kpi_shared_level *shared, const kpi_series *series,
                                size_t station_count, kpi_error *error);
void kpi_shared_level_free(kpi_shared_level *shared);

/* The level as it would be without a reading, which is less its offset, or NaN. Needs times. */
static inline double kpi_level_without(const kpi_shared_level *shared, size_t step, double reading)
{
    const double level = shared->levels[step], leverage = shared->leverages[step];
    return isnan(reading) ? level : level - leverage / (1 - leverage) * (reading - level);
}

#endif
