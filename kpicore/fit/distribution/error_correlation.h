/* Shares the errors' variance among the random field's scales, so that its means over areas and
 * over periods vary as much as those of the errors. */
#ifndef KPI_ERROR_CORRELATION_H
#define KPI_ERROR_CORRELATION_H

#include "fit/network/key_stations.h"
#include "fit/network/network.h"
#include "format/error_model.h"

typedef struct {
    uint32_t station, step;
    double score; /* a standardised residual */
} kpi_timed_score;

/* The scores come station by station, and each station's in the order of their steps. They are
 * spent. */
void kpi_fit_time_shares(kpi_timed_score *scores, size_t count, double shares[KPI_TIME_SCALES]);

/* For errors of which one share lasts, and another has an exponential memory of so many steps. */
void kpi_set_time_shares(double lasting, double passing, double memory,
                         double shares[KPI_TIME_SCALES]);

typedef struct {
    const kpi_process *process;
    const kpi_series *readings; /* tell which stations report; NULL if all do */
    const kpi_earth *earth;
    const kpi_region *region;
    const kpi_border *border;
} kpi_mapped_network;

/* Fills the cells and the shares in space. Left-out residuals cannot tell these, since each
 * station's enters its neighbours' with the opposite sign; they follow from the variogram. */
kpi_status kpi_fit_space_shares(const kpi_mapped_network *map, kpi_error_model *errors,
                                kpi_error *error);

#endif
