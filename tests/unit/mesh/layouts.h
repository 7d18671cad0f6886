/* Borders, stations and meshes for the tests of the mesh method. */
#ifndef KPI_TEST_LAYOUTS_H
#define KPI_TEST_LAYOUTS_H

#include "fit/mesh/plan.h"
#include "fit/mesh/triangulation.h"
#include "unit.h"

enum {
    MOST_KEYS = 150,
    MOST_BORDER_VERTICES = 4000,
    MOST_RINGS = 8
};

typedef enum {
    RECTANGLE,
    RAGGED,
    HOLED,
    ISLANDS,
    SLIVER,
    HORSESHOE,
    BORDER_KINDS
} border_kind;

typedef enum {
    SCATTERED,
    LATTICE,
    IN_A_LINE,
    SHORT_ROW,
    CLOSE_PAIRS,
    CLUSTER,
    ONE_KEY,
    KEY_KINDS
} key_kind;

typedef struct {
    size_t ring_count;
    uint32_t ring_ends[MOST_RINGS];
    double xy[2 * MOST_BORDER_VERTICES];
} test_border;

/* Fills `storage`, which the result points into. It lies within 0..1. */
kpi_border make_border(border_kind kind, test_border *storage);

/* Returns their number. They lie within 0.25..0.75. */
size_t make_keys(key_kind kind, kpi_xy keys[MOST_KEYS]);

/* A concave polygon around the keys, and its triangulation with them. */
typedef struct {
    GEOSContextHandle_t geos;
    kpi_ring polygon;
    kpi_triangulation triangulation;
} test_mesh;

void make_mesh(key_kind kind, test_mesh *mesh);
void free_mesh(test_mesh *mesh);

/* Lays the mesh on the square and maps its inner vertices. */
void map_mesh(test_mesh *mesh, double shortest);

/* A plan for the keys in the rectangle. */
kpi_status make_plan(const kpi_xy *keys, size_t count, double density, kpi_mesh_plan *plan,
                     kpi_error *error);

/* One step's surface at (u, v). */
double surface_at(const kpi_mesh_plan *plan, const double *net, size_t steps, double u, double v);

#endif
