/* The shape of the covariance, shared by all steps. Its sill is 1; each step has its own scale. */
#ifndef KPI_VARIOGRAM_H
#define KPI_VARIOGRAM_H

#include "kpi.h"

typedef enum {
    KPI_EXPONENTIAL,
    KPI_SPHERICAL,
    KPI_MATERN_3_2,
    KPI_MATERN_5_2,
    KPI_FAMILY_COUNT
} kpi_family;

/* At h ranges the correlation is 1 + c1 h + c2 h^2 + c3 h^3, times exp(-h) if it `decays`. */
typedef struct {
    const char *name;
    double smoothness; /* Matern's, by which it also answers to that name; 0 for none */
    double c1, c2, c3;
    double farthest;     /* ranges, beyond which no correlation is left */
    double range_factor; /* its range over that of the exponential that it most resembles */
    double evidence;     /* the log likelihood that it must gain over the exponential */
    bool decays;
    bool follows; /* it is worth a search only after the family before it has won */
} kpi_family_traits;

const kpi_family_traits *kpi_traits_of(kpi_family family);

typedef struct {
    kpi_family family;
    double range;   /* km, along the major axis */
    double nugget;  /* share of the sill */
    double ratio;   /* major range over minor range */
    double azimuth; /* of the major axis, in degrees clockwise from north */
    /* A second structure, with the correlation 1 / (1 + h / 2)^2 at h of these ranges, and this
     * share of the partial sill. That needs no exp, and casts no rings as a spherical one does. */
    double long_range, long_share;
    double sill; /* in the readings' units; only where their errors are given, and else 0 */
} kpi_variogram;

/* What the user fixed. Free numbers are NaN. */
typedef struct {
    unsigned families; /* a bit for each one that may be chosen */
    kpi_variogram fixed;
} kpi_variogram_request;

/* `text` may be NULL. */
kpi_status kpi_variogram_parse(const char *text, kpi_variogram_request *request, kpi_error *error);
void kpi_variogram_print(const kpi_variogram *variogram, char *text, size_t size);

#endif
