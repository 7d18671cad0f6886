/* Rings: their measures, and their passage to and from GEOS. */
#ifndef KPI_MESH_RING_H
#define KPI_MESH_RING_H

#include "fit/mesh/planar.h"

#include <stdbool.h>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

/* Counts on around the ring. */
static inline kpi_xy kpi_ring_at(const kpi_ring *ring, size_t index)
{
    return ring->points[index % ring->count];
}

double kpi_ring_area(const kpi_ring *ring);
double kpi_ring_perimeter(const kpi_ring *ring);

/* NULL if GEOS fails. */
GEOSGeometry *kpi_ring_polygon(GEOSContextHandle_t geos, const kpi_ring *ring);

/* The vertices of a polygon's outer ring, 0 if it has none. Reading fills a ring of that size. */
size_t kpi_ring_size(GEOSContextHandle_t geos, const GEOSGeometry *polygon);
void kpi_ring_read(GEOSContextHandle_t geos, const GEOSGeometry *polygon, kpi_ring *ring);

/* Whether the ring neither crosses nor touches itself. */
bool kpi_ring_is_simple(GEOSContextHandle_t geos, const kpi_ring *ring);

#endif
