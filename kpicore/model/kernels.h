/* The loops that touch every pixel. Each set is the same C, compiled for another processor, and all
 * sets round alike. */
#ifndef KPI_KERNELS_H
#define KPI_KERNELS_H

#include "format/error_model.h"
#include "model/column_cache.h"

typedef struct {
    /* out = level + the weighted sum of four lines */
    void (*mix_lines)(double *out, const double *const lines[4], const double weights[4],
                      double level, size_t count);
    /* out = a row of the net at every column */
    void (*spread_points)(double *out, const double *points, const kpi_columns *columns);
    void (*add_scaled)(double *out, const double *in, double factor, size_t count);
    /* out = level + the sum of powers[4 * j + i] * s^i * t^j */
    void (*bicubic)(double *out, const double *s, const double *t, const double powers[16],
                    double level, size_t count);
    /* out = a + share * (b - a); returns whether all of it is finite */
    bool (*between)(double *out, const double *a, const double *b, double share, size_t count);
    /* Turns a covariate into the term's u, in place. */
    void (*shape)(double *values, const kpi_term *term, size_t count);
    void (*add_term)(double *out, const double *u, const kpi_term *term, const kpi_slope *slope,
                     size_t count);
    /* The links. Unlike libm's functions they vectorise, and round alike on every system. */
    void (*exponential)(double *out, const double *in, size_t count);
    void (*bearing)(double *out, const double *sines, const double *cosines, size_t count);
    void (*rainfall)(double *out, const double *amounts, const double *occurrence,
                     const kpi_rain_ramp *ramp, size_t count);
    /* sums += the weighted sum of three lines */
    void (*add_float_lines)(float *sums, const float *const lines[3], const float weights[3],
                            size_t count);
    /* Turns rain's standard errors into the spreads of its square root, in place. */
    void (*root_spreads)(double *spreads, double *roots, const double *amounts, double usual,
                         size_t count);
    /* out = max(roots + shifts, 0)^2, which is exactly the amount where the shift is 0 */
    void (*shift_roots)(double *out, const double *amounts, const double *roots,
                        const double *shifts, size_t count);
    /* out = spreads x a table of KPI_SCORES columns, bilinear at fractional rows and columns */
    void (*look_up)(double *out, const double *spreads, const double *table, const float *rows,
                    const double *columns, size_t count);
    void (*square_roots)(double *values, size_t count);
    void (*clamp)(double *values, double lower, double upper, size_t count);
    void (*narrow)(float *out, const double *in, size_t count);
    /* Likewise, but what rounds to 360 becomes 0. */
    void (*narrow_bearings)(float *out, const double *in, size_t count);
    void (*fill_floats)(float *out, float value, size_t count);
} kpi_kernels;

const kpi_kernels *kpi_portable_kernels(void);
const kpi_kernels *kpi_fastest_kernels(void);

#endif
