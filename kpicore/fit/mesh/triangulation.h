/* Constrained Delaunay triangulation of a simple polygon and points inside it. */
#ifndef KPI_MESH_TRIANGULATION_H
#define KPI_MESH_TRIANGULATION_H

#include "fit/mesh/ring.h"
#include "format/triangle_mesh.h"
#include "kpi.h"

#define KPI_NO_EDGE UINT32_MAX

/* The vertices are the keys, then the polygon's, then any inserted later. Edge 3 t + c of the mesh
 * runs from corner c of triangle t to its next corner. */
typedef struct {
    kpi_mesh mesh;
    size_t key_count, ring_count;
    uint32_t *twins;   /* each edge as the neighbouring triangle has it, or KPI_NO_EDGE */
    uint32_t *suspect; /* a stack of the edges that may not be Delaunay */
    size_t suspect_count;
    bool *stacked;
    GEOSContextHandle_t geos;
} kpi_triangulation;

static inline kpi_xy kpi_place(const kpi_mesh *mesh, size_t vertex)
{
    return (kpi_xy){mesh->vertices[vertex].x, mesh->vertices[vertex].y};
}

static inline kpi_xy kpi_parameter(const kpi_mesh *mesh, size_t vertex)
{
    return (kpi_xy){mesh->vertices[vertex].u, mesh->vertices[vertex].v};
}

/* Twice a triangle's signed area in the unit square. */
static inline double kpi_parameter_area(const kpi_mesh *mesh, size_t triangle)
{
    const uint32_t *corner = mesh->triangles[triangle];
    return kpi_cross(kpi_parameter(mesh, corner[0]), kpi_parameter(mesh, corner[1]),
                     kpi_parameter(mesh, corner[2]));
}

/* The keys lie strictly inside the polygon. `result` can be freed whatever the status. */
kpi_status kpi_triangulate(GEOSContextHandle_t geos, const kpi_ring *polygon, const kpi_xy *keys,
                           size_t key_count, kpi_triangulation *result, kpi_error *error);

/* There is room to insert as many points as the polygon has vertices. */
kpi_status kpi_triangulation_insert(kpi_triangulation *triangulation, kpi_xy point,
                                    kpi_error *error);

void kpi_triangulation_free(kpi_triangulation *triangulation);

#endif
