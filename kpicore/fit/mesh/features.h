/* Simplifies an outline to its feature points: Chetverikov and Szabo, A simple and efficient
 * algorithm for detection of high curvature points in planar curves. */
#ifndef KPI_MESH_FEATURES_H
#define KPI_MESH_FEATURES_H

#include "fit/mesh/ring.h"
#include "kpi.h"

typedef struct {
    kpi_ring corners; /* the detected feature points; a round outline has none */
    kpi_ring polygon; /* those, and the points added between them */
} kpi_features;

/* A simple polygon of about `wanted` vertices (at least 8) that keeps within `tolerance` of the
 * outline. `features` can be freed whatever the result. */
kpi_status kpi_features_find(GEOSContextHandle_t geos, const kpi_ring *outline, size_t wanted,
                             double tolerance, kpi_features *features, kpi_error *error);
void kpi_features_free(kpi_features *features);

#endif
