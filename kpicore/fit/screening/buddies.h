/* A reading beside those of its nearest neighbours at the same step, each less its own offset. */
#ifndef KPI_BUDDIES_H
#define KPI_BUDDIES_H

#include "fit/network/network.h"

#define KPI_BUDDY_CANDIDATES 32

typedef struct {
    size_t count;
    const double *rows[KPI_BUDDY_CANDIDATES]; /* nearest first */
    double offsets[KPI_BUDDY_CANDIDATES], weights[KPI_BUDDY_CANDIDATES];
    double offset; /* the one that they suggest for the station */
} kpi_buddies;

/* `offsets` has one for each station, or is NULL for none. */
void kpi_find_buddies(kpi_buddies *buddies, const kpi_process *process, const kpi_series *series,
                      const double *offsets, size_t station);

typedef struct {
    double estimate; /* NaN where too few reported */
    double low, high;
    double spread;    /* their mean distance from the estimate */
    double wet_share; /* of them above 0 */
} kpi_buddy_check;

kpi_buddy_check kpi_ask_buddies(const kpi_buddies *buddies, size_t step);

#endif
