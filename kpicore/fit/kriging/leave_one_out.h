/* What follows from a variogram and a series without gaps. */
#ifndef KPI_LEAVE_ONE_OUT_H
#define KPI_LEAVE_ONE_OUT_H

#include "fit/kriging/from_neighbours.h"

/* `readings` tell where the gaps are. `filled` has estimates there, and is free of any terms. */
typedef struct {
    const kpi_series *readings;
    const double *filled;
    const double *gap_variances; /* of each station's estimates; NULL to take them for readings */
} kpi_filled_series;

/* The station's reading less its estimate from `others`, at each step; NaN in its gaps. */
void kpi_loo_residuals(const kpi_filled_series *series, size_t station, const kpi_others *others,
                       double *residuals);

/* Each step's sill, such that left-out stations miss by as much as kriging expects. `rmse` gets
 * the root mean square of those residuals. */
kpi_status kpi_find_sills(const kpi_process *process, const kpi_filled_series *series,
                          double *sills, double *rmse, kpi_error *error);

/* Whether the stations' means are never negative, and have a long upper tail. Large residuals are
 * then all on one side, and to weigh them down would lower the map's mean. */
bool kpi_is_skewed_amount(const kpi_series *readings, size_t stations);

/* Gives a larger nugget to stations that keep disagreeing with their neighbours, so that a summit
 * or a faulty sensor sways the map around it less. Skewed amounts keep factors of 1. */
kpi_status kpi_find_noise_factors(const kpi_process *process, const kpi_filled_series *series,
                                  double *factors, kpi_error *error);

#endif
