/* What all steps of a model share. It is loaded at the first evaluation, not at opening. */
#ifndef KPI_MODEL_GEOMETRY_H
#define KPI_MODEL_GEOMETRY_H

#include "format/model_file.h"
#include "format/triangle_mesh.h"
#include "model/basis.h"
#include "model/outline.h"

#include <math.h>

typedef double kpi_span_powers[4][4];

typedef struct {
    const kpi_patch *patch; /* the first of its own, which lies on the station */
    bool has_basis;
    kpi_key_basis basis;
} kpi_key;

typedef struct {
    double *scales;
    uint32_t *ring_ends;
    double *border_xy;
    kpi_outline outline;

    kpi_knots x, y;
    size_t patch_count;
    kpi_patch *patches;
    uint32_t *patch_keys;
    kpi_strips patch_strips;
    kpi_key *keys;
    double *key_terms; /* [term * keys + key]: the u of each term that does not vary in time */

    kpi_knots u, v;
    kpi_span_powers *u_powers, *v_powers;
    kpi_mesh mesh;
    kpi_strips triangle_strips;
} kpi_geometry;

/* `geometry` must be zeroed, and can be freed whatever the result. */
kpi_status kpi_geometry_load(kpi_geometry *geometry, kpi_file *file, kpi_error *error);
void kpi_geometry_free(kpi_geometry *geometry);

const kpi_key_basis *kpi_geometry_key_basis(kpi_geometry *geometry, size_t key);

/* Kilometres on the ground for a unit along `axis` (0 for x, 1 for y). */
double kpi_ground_length(const kpi_geometry *geometry, const kpi_header *header, int axis, double x,
                         double y);

/* A patch's profile: the cubic B-spline on the knots -1, -1/2, 0, 1/2, 1, scaled to 1 at 0. */
static inline double kpi_bump(double s)
{
    const double a = fabs(s), rest = 1 - a;
    return a < 0.5 ? 1 - 6 * a * a * rest : a < 1 ? 2 * rest * rest * rest : 0;
}

static inline double kpi_bump_slope(double s)
{
    const double a = fabs(s), rest = 1 - a;
    return a < 0.5 ? s * (18 * a - 12) : a < 1 ? copysign(6 * rest * rest, -s) : 0;
}

#endif
