/* The lasting field at a subnetwork's stations. Its variogram is exponential, and its nugget is
 * each station's own offset. */
#ifndef KPI_LASTING_H
#define KPI_LASTING_H

#include "fit/gaps/subnetwork.h"

typedef struct {
    const kpi_network *network;
    const kpi_subnetwork *around;
    const kpi_drifts *drifts; /* may be NULL */
    const double *start;      /* a first guess of the field */

    /* What the readings say: minus twice the log likelihood of start + d is
     * (d' information d - 2 d' score) / noise. */
    double *information, *score; /* both are spent */
    double noise;

    double coordinates[3]; /* of the variogram; a call starts from those of the one before */
    double shift[KPI_MOST_MEMBERS];     /* the result: d's conditional mean */
    double variances[KPI_MOST_MEMBERS]; /* of its error at a station, given its neighbours' */
    double parameters;                  /* how many degrees of freedom it has used */
} kpi_lasting;

/* Fits the variogram by restricted maximum likelihood, and then the field. `room` is for twice
 * count x count numbers. */
void kpi_lasting_fit(kpi_lasting *lasting, double *room);

#endif
