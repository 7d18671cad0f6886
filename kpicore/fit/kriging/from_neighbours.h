/* The weights of leave-one-out kriging at a station. */
#ifndef KPI_FROM_NEIGHBOURS_H
#define KPI_FROM_NEIGHBOURS_H

#include "fit/network/network.h"

typedef struct {
    size_t count;
    kpi_neighbour neighbours[KPI_OTHERS];
    double weights[KPI_OTHERS];
    double variance; /* of the error, without the station's own noise */
} kpi_others;

/* Weighs the nearest other sites, whether they reported or not. */
void kpi_weigh_others(const kpi_process *process, size_t station, kpi_others *others);

#endif
