/* The triangles that carry map points into the mesh method's unit square. */
#ifndef KPI_TRIANGLE_MESH_H
#define KPI_TRIANGLE_MESH_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    double x, y; /* in the CRS */
    double u, v; /* in the unit square */
} kpi_vertex;

/* Corners run counter-clockwise, both in the CRS and in the square. */
typedef struct {
    size_t vertex_count, triangle_count;
    kpi_vertex *vertices;
    uint32_t (*triangles)[3];
} kpi_mesh;

#endif
