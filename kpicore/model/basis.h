/* Cubic B-spline basis functions (Piegl and Tiller, The NURBS Book, chapter 2). */
#ifndef KPI_BASIS_H
#define KPI_BASIS_H

#include <stddef.h>

/* `count` basis functions on count + 4 knots. The domain runs from knots[3] to knots[count], and
 * its knots rise strictly. Span s lies between knots[s + 3] and knots[s + 4]. */
typedef struct {
    size_t count;
    double *knots;
} kpi_knots;

/* The span of `t`, which is also its first basis function. Beyond the domain, the nearest span. */
size_t kpi_span(const kpi_knots *axis, double t);

static inline double kpi_span_length(const kpi_knots *axis, size_t span)
{
    return axis->knots[span + 4] - axis->knots[span + 3];
}

/* The four basis functions from `span` on, or their derivatives, at `t`. */
void kpi_basis(const kpi_knots *axis, size_t span, double t, double weights[4]);
void kpi_basis_slope(const kpi_knots *axis, size_t span, double t, double slopes[4]);

/* The same four as polynomials: powers[function][k] multiplies s^k, s from 0 to 1 in the span. */
void kpi_basis_powers(const kpi_knots *axis, size_t span, double powers[4][4]);

/* The sixteen control points of a net that act on one place, and their weights. */
typedef struct {
    size_t x_span, y_span;
    double x_weights[4], y_weights[4];
} kpi_key_basis;

kpi_key_basis kpi_key_basis_at(const kpi_knots *x_axis, const kpi_knots *y_axis, double x,
                               double y);

#endif
