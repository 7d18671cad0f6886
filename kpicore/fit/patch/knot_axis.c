/* Shares out the knots, and solves the banded normal equations of the nodes. */
#include "fit/patch/knot_axis.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/numerics/band_solver.h"
#include "fit/numerics/weighted_sum.h"

#include <math.h>
#include <string.h>

#define BINS_PER_SPAN 16 /* resolves a cluster that takes half of the knots */

/* One would interpolate the nodes, and ring beside each kink of the kriged surface. */
#define NODES_PER_SPAN 1.5

/* An end's influence on a least squares spline halves with each span. */
#define PERIODIC_MARGIN 8

#define CURVES_AT_ONCE 64 /* their ranks stay in the fastest cache */

static void share_out(double *masses, size_t bins, double from, double to,
                      const kpi_density_kernel *kernels, size_t kernel_count)
{
    const double per_unit = (double)bins / (to - from), last = (double)bins - 1;
    for (const kpi_density_kernel *kernel = kernels; kernel < kernels + kernel_count; kernel++) {
        const double low = fmin(fmax((kernel->at - kernel->reach - from) * per_unit, 0), last);
        const double high = fmin(fmax((kernel->at + kernel->reach - from) * per_unit, 0), last);
        const size_t first = (size_t)low, end = (size_t)high + 1;
        const double mass = 0.5 / (double)kernel_count / (double)(end - first);
        masses[first] += mass; /* as differences, summed below */
        masses[end] -= mass;
    }
    masses[0] += (kernel_count ? 0.5 : 1) / (double)bins;
    for (size_t bin = 1; bin < bins; bin++)
        masses[bin] += masses[bin - 1];
}

static kpi_status place_breaks(double *breaks, double from, double to, size_t spans,
                               const kpi_density_kernel *kernels, size_t kernel_count,
                               kpi_error *error)
{
    const size_t bins = spans * BINS_PER_SPAN;
    double *masses = KPI_NEW(double, bins + 1), passed = 0;
    if (!masses)
        return KPI_NO_MEMORY(error);
    share_out(masses, bins, from, to, kernels, kernel_count);
    for (size_t k = 0, bin = 0; k < spans; k++) {
        const double wanted = (double)k / (double)spans;
        while (bin + 1 < bins && passed + masses[bin] < wanted)
            passed += masses[bin++];
        breaks[k] =
            from + (to - from) * ((double)bin + (wanted - passed) / masses[bin]) / (double)bins;
    }
    breaks[spans] = to;
    free(masses);
    return KPI_OK;
}

static void extend_knots(kpi_knot_axis *axis, size_t spans)
{
    double *knots = axis->fitted.knots, *breaks = knots + 3 + axis->margin;
    const double period = breaks[spans] - breaks[0];
    for (size_t k = 1; k <= axis->margin; k++) {
        *(breaks - k) = breaks[spans - k] - period;
        breaks[spans + k] = breaks[k] + period;
    }
    for (size_t k = 0; k < 3; k++) {
        knots[k] = knots[3];
        knots[axis->fitted.count + 1 + k] = knots[axis->fitted.count];
    }
}

static void place_nodes(kpi_knot_axis *axis)
{
    const size_t spans = axis->fitted.count - 3, last = axis->node_count - 1;
    const double *breaks = axis->fitted.knots + 3;
    for (size_t k = 0; k <= last; k++) {
        /* The two end spans have more freedom than the others, so each gets a node more. */
        const double rank = k == 0          ? 0
                            : k == 1        ? 0.5
                            : k == last     ? (double)last - 2
                            : k + 1 == last ? (double)last - 2.5
                                            : (double)k - 1;
        const double place = rank * (double)spans / (double)(last - 2);
        const size_t span = place < (double)spans ? (size_t)place : spans - 1;
        axis->nodes[k] = breaks[span] + (place - (double)span) * (breaks[span + 1] - breaks[span]);
        axis->node_spans[k] = span;
        kpi_basis(&axis->fitted, span, axis->nodes[k], axis->node_weights[k]);
    }
}

static bool factor_normal_equations(kpi_knot_axis *axis)
{
    for (size_t k = 0; k < axis->node_count; k++) {
        const double *weights = axis->node_weights[k];
        for (size_t a = 0; a < 4; a++) {
            for (size_t b = a; b < 4; b++)
                axis->factor[axis->node_spans[k] + a][b - a] += weights[a] * weights[b];
        }
    }
    return kpi_band_factor(*axis->factor, axis->fitted.count, 4);
}

kpi_status kpi_knot_axis_make(kpi_knot_axis *axis, double from, double to, size_t spans,
                              bool periodic, const kpi_density_kernel *kernels, size_t kernel_count,
                              kpi_error *error)
{
    const size_t margin = periodic ? PERIODIC_MARGIN : 0, count = spans + 2 * margin + 3;
    const size_t nodes = (size_t)ceil(NODES_PER_SPAN * (double)(count - 3)) + 3;
    *axis = (kpi_knot_axis){.fitted = {count, KPI_NEW(double, count + 4)},
                            .margin = margin,
                            .node_count = nodes,
                            .nodes = KPI_NEW(double, nodes),
                            .node_spans = KPI_NEW(size_t, nodes),
                            .node_weights = kpi_allocate(nodes, sizeof *axis->node_weights),
                            .factor = kpi_allocate(count, sizeof *axis->factor)};
    if (!axis->fitted.knots || !axis->nodes || !axis->node_spans || !axis->node_weights ||
        !axis->factor)
        return KPI_NO_MEMORY(error);
    axis->knots = (kpi_knots){spans + 3, axis->fitted.knots + margin};
    KPI_TRY(place_breaks(axis->knots.knots + 3, from, to, spans, kernels, kernel_count, error));
    extend_knots(axis, spans);
    bool rising = true;
    for (size_t k = 3; k < count; k++)
        rising &= axis->fitted.knots[k] < axis->fitted.knots[k + 1];
    place_nodes(axis);
    if (!rising || !factor_normal_equations(axis))
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "the border is too thin for its coordinates' precision; give a wider one");
    return KPI_OK;
}

void kpi_knot_axis_free(kpi_knot_axis *axis)
{
    free(axis->fitted.knots);
    free(axis->nodes);
    free(axis->node_spans);
    free(axis->node_weights);
    free(axis->factor);
}

/* Keeps, for each curve, the three least of the values times `sign`. */
static void rank_in(double least[3][CURVES_AT_ONCE], const double *values, double sign,
                    size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double first = sign * values[i], second = KPI_GREATER(first, least[0][i]);
        const double third = KPI_GREATER(second, least[1][i]);
        least[0][i] = KPI_LESSER(first, least[0][i]);
        least[1][i] = KPI_LESSER(second, least[1][i]);
        least[2][i] = KPI_LESSER(third, least[2][i]);
    }
}

/* Least squares ring beside a ridge that the knots cannot resolve. At a smooth trough a control
 * point lies below its lowest node by less than the third lowest lies above that, and likewise at
 * a peak; one that strays farther is ringing, and is brought back. */
static void limit_point(const double *nodes, size_t node_count, size_t width, double *point)
{
    for (size_t from = 0; node_count >= 3 && from < width; from += CURVES_AT_ONCE) {
        const size_t count = KPI_LESSER(width - from, CURVES_AT_ONCE);
        for (int sign = -1; sign <= 1; sign += 2) {
            double least[3][CURVES_AT_ONCE];
            for (size_t i = 0; i < count; i++)
                least[0][i] = least[1][i] = least[2][i] = INFINITY;
            for (size_t k = 0; k < node_count; k++)
                rank_in(least, nodes + k * width + from, sign, count);
            for (size_t i = 0; i < count; i++) {
                const double limit = 2 * least[0][i] - least[2][i];
                point[from + i] = sign * KPI_GREATER(sign * point[from + i], limit);
            }
        }
    }
}

/* The nodes in a control point's four spans, which are about seven. `first` only moves on. */
static size_t nodes_under(const kpi_knot_axis *axis, size_t point, size_t *first)
{
    while (axis->node_spans[*first] + 3 < point)
        ++*first;
    size_t end = *first;
    while (end < axis->node_count && axis->node_spans[end] <= point)
        end++;
    return end - *first;
}

void kpi_knot_axis_fit(const kpi_knot_axis *axis, size_t width, const double *values,
                       double *points)
{
    kpi_summands nodes;
    for (size_t point = 0, first = 0; point < axis->fitted.count; point++) {
        const size_t count = nodes_under(axis, point, &first);
        nodes.count = 0;
        for (size_t k = first; k < first + count; k++)
            kpi_summands_add(&nodes, axis->node_weights[k][point - axis->node_spans[k]],
                             values + k * width);
        kpi_weighted_sum(&nodes, width, points + point * width);
    }
    kpi_band_solve(*axis->factor, axis->fitted.count, 4, width, points);
    for (size_t point = 0, first = 0; point < axis->fitted.count; point++) {
        const size_t count = nodes_under(axis, point, &first);
        limit_point(values + first * width, count, width, points + point * width);
    }
    if (axis->margin > 0) { /* the last three points repeat the first, which closes the seam */
        const size_t spans = axis->knots.count - 3;
        memmove(points, points + axis->margin * width, spans * width * sizeof *points);
        memcpy(points + spans * width, points, 3 * width * sizeof *points);
    }
}
