/* A compact group of stations with the others that its estimates need. */
#ifndef KPI_SUBNETWORK_H
#define KPI_SUBNETWORK_H

#include "fit/kriging/likelihood.h"

#define KPI_MOST_MEMBERS 320

typedef struct {
    size_t count, core_count; /* the group itself comes first */
    uint32_t stations[KPI_MOST_MEMBERS];
} kpi_subnetwork;

size_t kpi_subnetwork_count(const kpi_network *network);

/* Only the group itself. */
void kpi_subnetwork_start(kpi_subnetwork *around, const kpi_network *network, size_t number);

/* Adds the ring of stations around it, and farther ones for the steps at which few of those report.
 * `counts` are the whole network's readings at each step. */
kpi_status kpi_subnetwork_widen(kpi_subnetwork *around, const kpi_network *network,
                                const kpi_series *series, const double *counts, kpi_error *error);

/* The members' covariances under this variogram, count x count, without the nugget. */
void kpi_member_covariances(const kpi_subnetwork *around, const kpi_network *network,
                            const kpi_covariance *covariance, double *matrix);

/* Adds `variance` times u u' for each drift u, standardised over the members: a random slope. */
void kpi_add_random_slopes(const kpi_subnetwork *around, const kpi_drifts *drifts, double variance,
                           double *matrix);

#endif
