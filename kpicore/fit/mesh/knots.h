/* The knots of one direction, and the grid lines at which its curves are sampled. */
#ifndef KPI_MESH_KNOTS_H
#define KPI_MESH_KNOTS_H

#include "kpi.h"
#include "model/basis.h"

/* Control points a side, and a step. */
#define KPI_MAX_MESH_SIDE 2048
#define KPI_MAX_MESH_NET 250000

/* In spans. One key a span, the paper's rule, lets two keys face each other across a knot, and
 * the curve between them then rings. */
#define KPI_LEAST_KEY_GAP 1.2

static inline bool kpi_net_fits(size_t along, size_t across)
{
    return along <= KPI_MAX_MESH_SIDE && across <= KPI_MAX_MESH_SIDE &&
           along * across <= KPI_MAX_MESH_NET;
}

/* A key point of one of the curves that share the knots. */
typedef struct {
    size_t curve;
    double parameter;
    size_t key; /* the station that it comes from */
} kpi_curve_key;

/* Sorts by curve and parameter, drops repeats, and returns how many are left. */
size_t kpi_curve_keys_sort(kpi_curve_key *keys, size_t count);

/* Clamped knots over 0..1. Starts from `spans` even ones and halves them until each curve's sorted
 * keys are KPI_LEAST_KEY_GAP apart, and no span is over twice as wide as the next. The net has
 * `across` control points in the other direction, and starts within the limits. The caller frees
 * knots->knots whatever the result. */
kpi_status kpi_knots_separate(size_t spans, size_t across, const kpi_curve_key *keys,
                              size_t key_count, kpi_knots *knots, kpi_error *error);

/* The rising `parameters`, which start at 0 and end at 1, with more between them wherever they are
 * over half a span apart. `lines` has room for count + 2 knots->count. Returns their number. */
size_t kpi_grid_lines(const kpi_knots *knots, const double *parameters, size_t count,
                      double *lines);

#endif
