/* Kriges a station from the other stations that reported, whichever those are at each step. */
#ifndef KPI_FROM_NEIGHBOURS_H
#define KPI_FROM_NEIGHBOURS_H

#include "fit/network/network.h"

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
