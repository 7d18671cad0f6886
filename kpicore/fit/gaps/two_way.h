/* A first guess that needs no covariance: reading = level(t) + loading(t) offset(s) + anomaly. */
#ifndef KPI_TWO_WAY_H
#define KPI_TWO_WAY_H

#include "fit/network/network.h"

typedef struct {
    const kpi_series *series;
    const uint32_t *stations; /* those that take part; NULL for the first `count` */
    size_t count;

    double *offsets; /* for each of those */
    /* For each step. A loading is 1, or where offsets are ratios the step's standard deviation
     * over that of an average step. */
    double *levels, *loadings, *counts;
} kpi_two_way;

/* Set the first three members, and zero the rest. It can be freed whatever the result. */
kpi_status kpi_two_way_fit(kpi_two_way *fit, bool is_proportional, kpi_error *error);
void kpi_two_way_free(kpi_two_way *fit);

static inline const double *kpi_two_way_row(const kpi_two_way *fit, size_t member)
{
    return fit->series->values +
           (fit->stations ? fit->stations[member] : member) * fit->series->steps;
}

/* NaN in a gap. */
static inline double kpi_anomaly(const kpi_two_way *fit, size_t member, size_t step)
{
    return kpi_two_way_row(fit, member)[step] - fit->levels[step] -
           fit->loadings[step] * fit->offsets[member];
}

#endif
