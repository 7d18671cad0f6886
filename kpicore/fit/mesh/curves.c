/* With B the basis at the lines, A its rows at the keys and N = B'B, the control points are
 *     c = c0 + N^-1 A' (A N^-1 A')^-1 (targets - A c0),   c0 = N^-1 B' samples. */
#include "fit/mesh/curves.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/mesh/planar.h"

#include <string.h>

enum {
    NORMAL_BAND = 4
};

/* The transpose of kpi_curves_add_value. */
static void spread(const kpi_curves *curves, size_t line, size_t width, const double *values,
                   double *control)
{
    const kpi_line_basis *basis = &curves->basis[line];
    for (size_t i = 0; i < 4; i++)
        kpi_add_scaled(control + (basis->span + i) * width, basis->weights[i], values, width);
}

void kpi_curves_fit(const kpi_curves *curves, size_t curve, size_t width, const double *samples,
                    size_t stride, double *targets, double *control, double *work)
{
    const size_t size = curves->control_count * width;
    const size_t *key_lines = curves->key_lines + curves->key_starts[curve];
    const size_t keys = curves->key_starts[curve + 1] - curves->key_starts[curve];
    memset(control, 0, size * sizeof *control);
    if (samples) {
        for (size_t line = 0; line < curves->line_count; line++)
            spread(curves, line, width, samples + line * stride, control);
        kpi_band_solve(curves->normal, curves->control_count, NORMAL_BAND, width, control);
    }
    if (!keys)
        return;
    for (size_t key = 0; key < keys; key++)
        kpi_curves_add_value(curves, key_lines[key], width, control, -1, targets + key * width);
    kpi_band_solve(curves->couplings[curve], keys, keys, width, targets);
    memset(work, 0, size * sizeof *work);
    for (size_t key = 0; key < keys; key++)
        spread(curves, key_lines[key], width, targets + key * width, work);
    kpi_band_solve(curves->normal, curves->control_count, NORMAL_BAND, width, work);
    kpi_add_scaled(control, 1, work, size);
}

static bool factorize_normal(kpi_curves *curves, const kpi_knots *knots)
{
    for (size_t line = 0; line < curves->line_count; line++) {
        kpi_line_basis *basis = &curves->basis[line];
        basis->span = kpi_span(knots, curves->lines[line]);
        kpi_basis(knots, basis->span, curves->lines[line], basis->weights);
        for (size_t j = 0; j < 4; j++)
            kpi_add_scaled(curves->normal + (basis->span + j) * NORMAL_BAND, basis->weights[j],
                           basis->weights + j, 4 - j);
    }
    return kpi_band_factor(curves->normal, curves->control_count, NORMAL_BAND);
}

static bool factorize_coupling(kpi_curves *curves, size_t curve, size_t keys)
{
    const size_t *key_lines = curves->key_lines + curves->key_starts[curve];
    double *coupling = curves->couplings[curve];
    for (size_t j = 0; j < keys; j++) {
        double response[KPI_MAX_MESH_SIDE] = {0};
        spread(curves, key_lines[j], 1, &(double){1}, response);
        kpi_band_solve(curves->normal, curves->control_count, NORMAL_BAND, 1, response);
        for (size_t i = j; i < keys; i++)
            kpi_curves_add_value(curves, key_lines[i], 1, response, 1, &coupling[j * keys + i - j]);
    }
    return kpi_band_factor(coupling, keys, keys);
}

static kpi_status factorize_all(kpi_curves *curves, const kpi_knots *knots, kpi_error *error)
{
    bool regular = factorize_normal(curves, knots);
    for (size_t curve = 0; regular && curve < curves->curve_count; curve++) {
        const size_t keys = curves->key_starts[curve + 1] - curves->key_starts[curve];
        if (!keys)
            continue;
        curves->couplings[curve] = kpi_allocate(keys, keys * sizeof(double));
        if (!curves->couplings[curve])
            return KPI_NO_MEMORY(error);
        regular = factorize_coupling(curves, curve, keys);
    }
    if (!regular)
        return KPI_FAIL_OVER(
            error, KPI_ERR_DATA, "method=patch",
            "no curve on the mesh method's knots meets all stations" KPI_USE_PATCH);
    return KPI_OK;
}

kpi_status kpi_curves_make(const kpi_knots *knots, const double *lines, size_t line_count,
                           const kpi_curve_key *keys, size_t key_count, size_t curve_count,
                           kpi_curves *curves, kpi_error *error)
{
    *curves = (kpi_curves){.control_count = knots->count,
                           .line_count = line_count,
                           .curve_count = curve_count,
                           .lines = KPI_NEW(double, line_count),
                           .basis = KPI_NEW(kpi_line_basis, line_count),
                           .normal = KPI_NEW(double, NORMAL_BAND * knots->count),
                           .key_starts = KPI_NEW(size_t, curve_count + 1),
                           .key_lines = KPI_NEW(size_t, key_count),
                           .couplings = KPI_NEW(double *, curve_count)};
    if (!curves->lines || !curves->basis || !curves->normal || !curves->key_starts ||
        !curves->key_lines || !curves->couplings)
        return KPI_NO_MEMORY(error);
    memcpy(curves->lines, lines, line_count * sizeof *lines);
    for (size_t key = 0; key < key_count; key++) {
        curves->key_lines[key] = kpi_count_below(lines, line_count, keys[key].parameter);
        curves->key_starts[keys[key].curve + 1]++;
    }
    for (size_t curve = 0; curve < curve_count; curve++)
        curves->key_starts[curve + 1] += curves->key_starts[curve];
    return factorize_all(curves, knots, error);
}

void kpi_curves_free(kpi_curves *curves)
{
    for (size_t curve = 0; curves->couplings && curve < curves->curve_count; curve++)
        free(curves->couplings[curve]);
    free(curves->lines);
    free(curves->basis);
    free(curves->normal);
    free(curves->key_starts);
    free(curves->key_lines);
    free(curves->couplings);
    *curves = (kpi_curves){0};
}
