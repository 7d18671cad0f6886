/* Measures rings, and converts them for GEOS. */
#include "fit/mesh/ring.h"

double kpi_ring_area(const kpi_ring *ring)
{
    double twice = 0;
    for (size_t i = 2; i < ring->count; i++)
        twice += kpi_cross(ring->points[0], ring->points[i - 1], ring->points[i]);
    return twice / 2;
}

double kpi_ring_perimeter(const kpi_ring *ring)
{
    double length = 0;
    for (size_t i = 0; i < ring->count; i++)
        length += kpi_length(ring->points[i], kpi_ring_at(ring, i + 1));
    return length;
}

GEOSGeometry *kpi_ring_polygon(GEOSContextHandle_t geos, const kpi_ring *ring)
{
    GEOSCoordSequence *sequence = GEOSCoordSeq_create_r(geos, (unsigned)ring->count + 1, 2);
    if (!sequence)
        return NULL;
    for (unsigned i = 0; i <= ring->count; i++) {
        const kpi_xy p = kpi_ring_at(ring, i);
        GEOSCoordSeq_setXY_r(geos, sequence, i, p.x, p.y);
    }
    GEOSGeometry *shell = GEOSGeom_createLinearRing_r(geos, sequence);
    return shell ? GEOSGeom_createPolygon_r(geos, shell, NULL, 0) : NULL;
}

static void reverse(kpi_ring *ring)
{
    for (size_t i = 0, j = ring->count - 1; i < j; i++, j--) {
        const kpi_xy kept = ring->points[i];
        ring->points[i] = ring->points[j];
        ring->points[j] = kept;
    }
}

size_t kpi_ring_size(GEOSContextHandle_t geos, const GEOSGeometry *polygon)
{
    const GEOSGeometry *shell = polygon ? GEOSGetExteriorRing_r(geos, polygon) : NULL;
    const int size = shell ? GEOSGetNumCoordinates_r(geos, shell) : 0;
    return size < 4 ? 0 : (size_t)size - 1;
}

void kpi_ring_read(GEOSContextHandle_t geos, const GEOSGeometry *polygon, kpi_ring *ring)
{
    const GEOSCoordSequence *sequence =
        GEOSGeom_getCoordSeq_r(geos, GEOSGetExteriorRing_r(geos, polygon));
    for (unsigned i = 0; i < ring->count; i++)
        GEOSCoordSeq_getXY_r(geos, sequence, i, &ring->points[i].x, &ring->points[i].y);
    if (kpi_ring_area(ring) < 0)
        reverse(ring);
}

bool kpi_ring_is_simple(GEOSContextHandle_t geos, const kpi_ring *ring)
{
    GEOSGeometry *polygon = kpi_ring_polygon(geos, ring);
    if (!polygon)
        return false;
    const bool valid = GEOSisValid_r(geos, polygon) == 1;
    GEOSGeom_destroy_r(geos, polygon);
    return valid;
}
