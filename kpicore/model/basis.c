/* The Cox-de Boor recurrence, and what follows from it. */
#include "model/basis.h"

size_t kpi_span(const kpi_knots *axis, double t)
{
    size_t low = 0, high = axis->count - 4;
    while (low < high) {
        const size_t middle = (low + high + 1) / 2;
        if (t >= axis->knots[middle + 3])
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

/* Cox-de Boor recurrence; `knot` points at the span's left end. */
static void basis_of_degree(const double *knot, int degree, double t, double *weights)
{
    weights[0] = 1;
    for (int order = 1; order <= degree; order++) {
        double carried = 0;
        for (int i = 0; i < order; i++) {
            const double left = knot[i + 1 - order], right = knot[i + 1];
            const double share = weights[i] / (right - left);
            weights[i] = carried + (right - t) * share;
            carried = (t - left) * share;
        }
        weights[order] = carried;
    }
}

void kpi_basis(const kpi_knots *axis, size_t span, double t, double weights[4])
{
    basis_of_degree(axis->knots + span + 3, 3, t, weights);
}

void kpi_basis_slope(const kpi_knots *axis, size_t span, double t, double slopes[4])
{
    const double *knot = axis->knots + span + 3;
    double quadratic[3], carried = 0;
    basis_of_degree(knot, 2, t, quadratic);
    for (int i = 0; i < 3; i++) {
        const double share = 3 * quadratic[i] / (knot[i + 1] - knot[i - 2]);
        slopes[i] = carried - share;
        carried = share;
    }
    slopes[3] = carried;
}

void kpi_basis_powers(const kpi_knots *axis, size_t span, double powers[4][4])
{
    const double start = axis->knots[span + 3], end = axis->knots[span + 4];
    double at_start[4], at_end[4], slope_start[4], slope_end[4];
    kpi_basis(axis, span, start, at_start);
    kpi_basis(axis, span, end, at_end);
    kpi_basis_slope(axis, span, start, slope_start);
    kpi_basis_slope(axis, span, end, slope_end);
    for (int i = 0; i < 4; i++) { /* Hermite form */
        const double rise = at_end[i] - at_start[i];
        const double first = slope_start[i] * (end - start), last = slope_end[i] * (end - start);
        powers[i][0] = at_start[i];
        powers[i][1] = first;
        powers[i][2] = 3 * rise - 2 * first - last;
        powers[i][3] = first + last - 2 * rise;
    }
}

kpi_key_basis kpi_key_basis_at(const kpi_knots *x_axis, const kpi_knots *y_axis, double x, double y)
{
    kpi_key_basis basis = {.x_span = kpi_span(x_axis, x), .y_span = kpi_span(y_axis, y)};
    kpi_basis(x_axis, basis.x_span, x, basis.x_weights);
    kpi_basis(y_axis, basis.y_span, y, basis.y_weights);
    return basis;
}
