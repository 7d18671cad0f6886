/* Kriges a station from the other stations that reported, whichever those are at each step. */
#ifndef KPI_FROM_NEIGHBOURS_H
#define KPI_FROM_NEIGHBOURS_H

#include "fit/network/network.h"

#define KPI_RELIED_ON 32 /* twice KPI_OTHERS, for the steps at which half are silent */

/* What the estimates in a station's gaps rest on. */
typedef struct {
    size_t count;
    uint32_t stations[KPI_RELIED_ON]; /* nearest first */
    float weights[KPI_RELIED_ON];     /* each one's mean, at the gaps where it reported */
    float on_mean;                    /* the weight that they leave to a known mean */
    float on_any;                     /* a weight that every station has besides; at first 0 */
} kpi_reliance;

/* For estimates whose departures from the mean are scaled by `gain`, where each station has the
 * weight `leverage` in that mean. */
void kpi_reliance_scale(kpi_reliance *reliance, double gain, double leverage);
double kpi_reliance_on(const kpi_reliance *reliance, size_t station);

/* Fills one estimate a step. With `knows_means`, `estimates` holds each step's mean on entry, and
 * the kriging is simple; else it is ordinary, and NaN where no other station has a value.
 * `reliance` may be NULL. */
kpi_status kpi_krige_from_others(const kpi_process *process, size_t station,
                                 const kpi_series *series, bool knows_means, double *estimates,
                                 kpi_reliance *reliance, kpi_error *error);

typedef struct {
    size_t count;
    kpi_neighbour neighbours[KPI_OTHERS];
    double weights[KPI_OTHERS];
    double variance; /* of the error, without the station's own noise */
} kpi_others;

/* Weighs the nearest stations that have a value at `step` of `gaps`; any, if that is NULL. */
void kpi_weigh_others(const kpi_process *process, size_t station, const kpi_series *gaps,
                      size_t step, kpi_others *others);

#endif
