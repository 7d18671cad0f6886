/* The patch method's surface: a base net on the border's box, and a patch on each key. The
 * standard error of either method lies on it too. */
#ifndef KPI_PATCH_SURFACE_H
#define KPI_PATCH_SURFACE_H

#include "fit/network/key_stations.h"
#include "fit/network/network.h"
#include "fit/patch/knot_axis.h"

/* The values at a key of `steps` nets, each `columns` wide. */
void kpi_key_basis_apply(const kpi_key_basis *basis, size_t columns, size_t steps,
                         const double *net, double *values);

typedef struct {
    kpi_knot_axis x, y;
    size_t node_count; /* row by row */
    double *node_x, *node_y;

    double patch_spans, squeeze; /* a patch's radius, and its width over its height on the ground */
    size_t patch_count;          /* a patch on the seam of a full turn stands twice */
    kpi_patch *patches;
    uint32_t *patch_keys;
    kpi_key_basis *key_bases;
} kpi_plane;

/* The net and the patches are finer along the axis on which the variogram is shorter. `plane` can
 * be freed whatever the result. */
kpi_status kpi_plane_make(kpi_plane *plane, const kpi_region *region, const kpi_network *network,
                          const kpi_earth *earth, const kpi_variogram *variogram, double density,
                          kpi_error *error);
void kpi_plane_free(kpi_plane *plane);

/* Replaces the patches by those of the region's keys. The plane's arrays must have room. */
kpi_status kpi_plane_place_patches(kpi_plane *plane, const kpi_region *region,
                                   const kpi_earth *earth, kpi_error *error);

/* Fits `steps` base nets, from nodes[node * steps + s] to net[(j * x.count + i) * steps + s]. */
kpi_status kpi_plane_fit(const kpi_plane *plane, size_t steps, const double *nodes, double *net,
                         kpi_error *error);

#endif
