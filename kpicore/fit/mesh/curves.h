/* Key-point curve fits, the paper's equation 2: least squares through samples at the grid lines,
 * with the key points as equality constraints. */
#ifndef KPI_MESH_CURVES_H
#define KPI_MESH_CURVES_H

#include "fit/mesh/knots.h"
#include "fit/numerics/band_solver.h"

typedef struct {
    size_t span;
    double weights[4];
} kpi_line_basis;

/* Curves that share their knots and lines, and differ in their keys. */
typedef struct {
    size_t control_count, line_count, curve_count;
    double *lines;
    kpi_line_basis *basis; /* at each line */
    double *normal;        /* Cholesky factor of the normal equations, banded */
    size_t *key_starts;    /* curve c has the keys from key_starts[c] up to key_starts[c + 1] */
    size_t *key_lines;
    double **couplings; /* for each curve, Cholesky factor of its keys' Schur complement */
} kpi_curves;

/* The keys are sorted, lie on lines, and are separated by the knots. `curves` copies the lines,
 * and can be freed whatever the result. */
kpi_status kpi_curves_make(const kpi_knots *knots, const double *lines, size_t line_count,
                           const kpi_curve_key *keys, size_t key_count, size_t curve_count,
                           kpi_curves *curves, kpi_error *error);
void kpi_curves_free(kpi_curves *curves);

/* Fits one curve `width` times over; that is the fastest index of all arrays. The samples of line
 * l start at samples[l * stride], and NULL stands for zeros. `targets` holds the values of the
 * curve's keys, and is overwritten. `control` and `work` hold control_count x width. */
void kpi_curves_fit(const kpi_curves *curves, size_t curve, size_t width, const double *samples,
                    size_t stride, double *targets, double *control, double *work);

/* Adds `factor` times the curve's `width` values at a line to `values`. */
static inline void kpi_curves_add_value(const kpi_curves *curves, size_t line, size_t width,
                                        const double *control, double factor, double *values)
{
    const kpi_line_basis *basis = &curves->basis[line];
    for (size_t i = 0; i < 4; i++)
        kpi_add_scaled(values, factor * basis->weights[i], control + (basis->span + i) * width,
                       width);
}

#endif
