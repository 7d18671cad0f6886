/* Turns coordinates into places in space. Chords through the ellipsoid keep covariance matrices
 * positive definite, and make the poles and 180 degrees ordinary places. */
#ifndef KPI_EARTH_H
#define KPI_EARTH_H

#include "kpi.h"

#include <math.h>
#include <proj.h>

typedef struct {
    double at[3]; /* km */
} kpi_place;

static inline double kpi_distance2(const kpi_place *a, const kpi_place *b)
{
    const double x = a->at[0] - b->at[0], y = a->at[1] - b->at[1], z = a->at[2] - b->at[2];
    return x * x + y * y + z * z;
}

typedef struct {
    PJ_CONTEXT *context;
    PJ *to_geodetic;      /* NULL unless the CRS is projected */
    double radius;        /* km; 0 for a flat, local CRS */
    double eccentricity2; /* squared */
    double unit;          /* of an angle in radians, or of a flat CRS in km */
    double x_period;
    char *wkt;
} kpi_earth;

/* `earth` can be closed whatever the result. It serves one thread. */
kpi_status kpi_earth_open(kpi_earth *earth, const char *crs, kpi_error *error);
void kpi_earth_close(kpi_earth *earth);

/* False where the CRS does not reach. */
bool kpi_earth_place(const kpi_earth *earth, double x, double y, kpi_place *place);

/* The places of a grid's nodes, each within a thousandth of the way to the next. A node that the
 * CRS does not reach, as in a corner of the box, gets a nearby place, or else `fallback`. */
void kpi_earth_places(const kpi_earth *earth, const double *x, const double *y, size_t count,
                      kpi_place fallback, kpi_place *places);

/* Km on the ground for a unit of x and of y, measured over `step` units; false as above. */
bool kpi_earth_scales(const kpi_earth *earth, double x, double y, double step, double scales[2]);

#endif
