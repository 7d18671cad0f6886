/* The shape of the covariance, shared by all steps. Its sill is 1; each step has its own scale. */
#ifndef KPI_VARIOGRAM_H
#define KPI_VARIOGRAM_H

#include "fit/network/earth.h"

typedef enum {
    KPI_EXPONENTIAL,
    KPI_SPHERICAL,
    KPI_MATERN_3_2,
    KPI_MATERN_5_2,
    KPI_FAMILY_COUNT
} kpi_family;

typedef struct {
    kpi_family family;
    double range;   /* km, along the major axis */
    double nugget;  /* share of the sill */
    double ratio;   /* major range over minor range */
    double azimuth; /* of the major axis, in degrees clockwise from north */
} kpi_variogram;

/* What the user fixed. Free numbers are NaN. */
typedef struct {
    unsigned families; /* a bit for each one that may be chosen */
    kpi_variogram fixed;
} kpi_variogram_request;

/* `text` may be NULL. */
kpi_status kpi_variogram_parse(const char *text, kpi_variogram_request *request, kpi_error *error);
void kpi_variogram_print(const kpi_variogram *variogram, char *text, size_t size);

/* The directions at a network's centre. One that wraps much of the globe has no centre, and its
 * only anisotropy is between the polar axis and the rest. */
typedef struct {
    kpi_place east, north;
    bool zonal;
} kpi_compass;

typedef struct {
    kpi_family family;
    double partial_sill, per_range2;
    kpi_place stretch; /* the minor axis, times the root of ratio^2 - 1 */
} kpi_covariance;

kpi_covariance kpi_covariance_of(const kpi_variogram *variogram, const kpi_compass *compass);

/* Without the nugget, at a lag given in ranges. */
static inline double kpi_covariance_at(const kpi_covariance *covariance, double h)
{
    switch (covariance->family) {
    case KPI_SPHERICAL:
        return h < 1 ? covariance->partial_sill * (1 - h * (1.5 - 0.5 * h * h)) : 0;
    case KPI_MATERN_3_2:
        return covariance->partial_sill * (1 + h) * exp(-h);
    case KPI_MATERN_5_2:
        return covariance->partial_sill * (1 + h * (1 + h / 3)) * exp(-h);
    default:
        return covariance->partial_sill * exp(-h);
    }
}

static inline double kpi_covariance_between(const kpi_covariance *covariance, const kpi_place *a,
                                            const kpi_place *b)
{
    const double *axis = covariance->stretch.at;
    const double across = axis[0] * (a->at[0] - b->at[0]) + axis[1] * (a->at[1] - b->at[1]) +
                          axis[2] * (a->at[2] - b->at[2]);
    return kpi_covariance_at(
        covariance, sqrt((kpi_distance2(a, b) + across * across) * covariance->per_range2));
}

/* Half the expected squared difference at a distance in km, without the nugget. */
static inline double kpi_semivariance(const kpi_covariance *covariance, double distance)
{
    return covariance->partial_sill -
           kpi_covariance_at(covariance, distance * sqrt(covariance->per_range2));
}

#endif
