/* What follows from a variogram and a series without gaps. */
#ifndef KPI_LEFT_OUT_MISSES_H
#define KPI_LEFT_OUT_MISSES_H

#include "fit/kriging/from_neighbours.h"

/* `readings` tell where the gaps are. `filled` has estimates there, and is free of any terms. */
typedef struct {
    const kpi_series *readings;
    const double *filled;
    const double *gap_variances; /* of each station's estimates; NULL to take them for readings */
} kpi_filled_series;

/* The station's reading less its estimate from `others`, at each step; NaN in its gaps. */
void kpi_find_misses(const kpi_filled_series *series, size_t station, const kpi_others *others,
                     double *misses);

/* Each step's sill, such that left-out stations miss by as much as kriging expects. `miss` gets
 * the root mean square of those misses. */
kpi_status kpi_find_scales(const kpi_field *field, const kpi_filled_series *series, double *scales,
                           double *miss, kpi_error *error);

/* Gives a larger nugget to stations that keep disagreeing with their neighbours, so that a summit
 * or a faulty sensor sways the map around it less. */
kpi_status kpi_find_noise_factors(const kpi_field *field, const kpi_filled_series *series,
                                  double *factors, kpi_error *error);

#endif
