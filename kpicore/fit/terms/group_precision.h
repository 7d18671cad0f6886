/* The inverse covariance of a compact group of stations, blind to their common mean. Generalised
 * least squares and the leave-one-out residuals both follow from it. */
#ifndef KPI_GROUP_PRECISION_H
#define KPI_GROUP_PRECISION_H

#include "fit/network/network.h"

typedef struct {
    size_t count;
    const uint32_t *stations;
    double *lower;
    double ones[KPI_SMALL_NETWORK]; /* whitened */
} kpi_group;

/* Takes one of the network's groups. `count` is 0 if its covariances are singular. `lower` can be
 * freed whatever the result. */
kpi_status kpi_group_make(kpi_group *group, const kpi_process *process, size_t number,
                          kpi_error *error);

/* Replaces `columns` vectors of `count` numbers by the precision times them. */
void kpi_group_weigh(const kpi_group *group, double *vectors, size_t columns);

#endif
