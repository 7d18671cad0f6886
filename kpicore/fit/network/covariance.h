/* A variogram as the covariance between places. */
#ifndef KPI_COVARIANCE_H
#define KPI_COVARIANCE_H

#include "fit/network/earth.h"
#include "fit/network/variogram.h"

/* The directions at a network's centre. One that wraps much of the globe has no centre, and its
 * only anisotropy is between the polar axis and the rest. */
typedef struct {
    kpi_place east, north;
    bool zonal;
} kpi_compass;

typedef struct {
    const kpi_family_traits *family;
    double partial_sill, per_range2;
    double long_sill, per_long_range2; /* the second structure's part of that sill, and its range */
    kpi_place stretch;                 /* the minor axis, times the root of ratio^2 - 1 */
    double per_stretch;                /* 1 / (ratio + 1) */
} kpi_covariance;

kpi_covariance kpi_covariance_of(const kpi_variogram *variogram, const kpi_compass *compass);

/* The squared distance in km, stretched by the anisotropy. */
static inline double kpi_lag2(const kpi_covariance *covariance, const kpi_place *a,
                              const kpi_place *b)
{
    const double *axis = covariance->stretch.at;
    const double across = axis[0] * (a->at[0] - b->at[0]) + axis[1] * (a->at[1] - b->at[1]) +
                          axis[2] * (a->at[2] - b->at[2]);
    return kpi_distance2(a, b) + across * across;
}

/* Moves a place so that plain distances between such places are the stretched ones. */
static inline kpi_place kpi_stretched(const kpi_covariance *covariance, const kpi_place *place)
{
    const double *axis = covariance->stretch.at, *at = place->at;
    const double by =
        covariance->per_stretch * (axis[0] * at[0] + axis[1] * at[1] + axis[2] * at[2]);
    return (kpi_place){{at[0] + by * axis[0], at[1] + by * axis[1], at[2] + by * axis[2]}};
}

/* Replaces squared lags by their covariances, without the nugget. Many at once are far quicker. */
void kpi_covariances_at(const kpi_covariance *covariance, double *lags2, size_t count);

/* The same from one place to each of `count` others. */
void kpi_covariances_to(const kpi_covariance *covariance, const kpi_place *place,
                        const kpi_place *others, size_t count, double *covariances);

/* Half the expected squared difference at a distance in km, without the nugget. */
double kpi_semivariance(const kpi_covariance *covariance, double distance);

#endif
