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

#endif
