/* GEOS triangulates the polygon alone; the points go in one by one, with Lawson's edge flips. */
#include "fit/mesh/triangulation.h"

#include "base/status.h"

/* Far above the rounding of the circle test, so that no flip is ever undone. */
static const double CIRCLE_TOLERANCE = 1e-13;

static uint32_t next_edge(uint32_t edge)
{
    return edge % 3 == 2 ? edge - 2 : edge + 1;
}

static uint32_t start_of(const kpi_triangulation *t, uint32_t edge)
{
    return t->mesh.triangles[edge / 3][edge % 3];
}

/* Exact: 1 if `p` is left of the line from a to b, 0 if on it. */
static int side_of(const kpi_triangulation *t, kpi_xy a, kpi_xy b, kpi_xy p)
{
    return GEOSOrientationIndex_r(t->geos, a.x, a.y, b.x, b.y, p.x, p.y);
}

static bool surely_in_circle(const kpi_xy corners[3], kpi_xy p)
{
    double determinant = 0, size = 0;
    for (int i = 0; i < 3; i++) {
        const kpi_xy a = corners[i], b = corners[(i + 1) % 3], c = corners[(i + 2) % 3];
        const double left = (b.x - p.x) * (c.y - p.y), right = (b.y - p.y) * (c.x - p.x);
        determinant += kpi_dot(p, a, a) * (left - right);
        size += kpi_dot(p, a, a) * (fabs(left) + fabs(right));
    }
    return determinant > CIRCLE_TOLERANCE * size;
}

static void suspect(kpi_triangulation *t, uint32_t edge)
{
    if (!t->stacked[edge])
        t->suspect[t->suspect_count++] = edge;
    t->stacked[edge] = true;
}

/* Writes the triangle (a, b, tip), whose first edge borders on `twin`. */
static void set_triangle(kpi_triangulation *t, uint32_t triangle, uint32_t a, uint32_t b,
                         uint32_t tip, uint32_t twin)
{
    t->mesh.triangles[triangle][0] = a;
    t->mesh.triangles[triangle][1] = b;
    t->mesh.triangles[triangle][2] = tip;
    t->twins[3 * triangle] = twin;
    if (twin != KPI_NO_EDGE)
        t->twins[twin] = 3 * triangle;
    for (uint32_t side = 0; side < 3; side++)
        suspect(t, 3 * triangle + side);
}

static void pair(kpi_triangulation *t, uint32_t edge, uint32_t twin)
{
    t->twins[edge] = twin;
    if (twin != KPI_NO_EDGE)
        t->twins[twin] = edge;
}

/* Triangles (a, b, c) and (b, a, d) become (a, d, c) and (b, c, d), unless they are Delaunay. */
static void flip_if_needed(kpi_triangulation *t, uint32_t ab)
{
    const uint32_t ba = t->twins[ab];
    if (ba == KPI_NO_EDGE)
        return;
    const uint32_t bc = next_edge(ab), ca = next_edge(bc), ad = next_edge(ba), db = next_edge(ad);
    const uint32_t a = start_of(t, ab), b = start_of(t, bc), c = start_of(t, ca);
    const uint32_t d = start_of(t, db);
    const kpi_xy corners[3] = {kpi_place(&t->mesh, a), kpi_place(&t->mesh, b),
                               kpi_place(&t->mesh, c)};
    if (!surely_in_circle(corners, kpi_place(&t->mesh, d)))
        return;
    const uint32_t cb = t->twins[bc], ac = t->twins[ca], da = t->twins[ad], bd = t->twins[db];
    const uint32_t first = ab / 3, second = ba / 3;
    set_triangle(t, first, a, d, c, da);
    set_triangle(t, second, b, c, d, cb);
    pair(t, 3 * first + 1, 3 * second + 1);
    pair(t, 3 * first + 2, ac);
    pair(t, 3 * second + 2, bd);
}

static void restore_delaunay(kpi_triangulation *t)
{
    while (t->suspect_count) {
        const uint32_t edge = t->suspect[--t->suspect_count];
        t->stacked[edge] = false;
        flip_if_needed(t, edge);
    }
}

static bool holds(const kpi_triangulation *t, size_t triangle, kpi_xy p)
{
    const uint32_t *corner = t->mesh.triangles[triangle];
    const kpi_xy a = kpi_place(&t->mesh, corner[0]), b = kpi_place(&t->mesh, corner[1]);
    const kpi_xy c = kpi_place(&t->mesh, corner[2]);
    if ((p.x < a.x && p.x < b.x && p.x < c.x) || (p.x > a.x && p.x > b.x && p.x > c.x))
        return false;
    return side_of(t, a, b, p) >= 0 && side_of(t, b, c, p) >= 0 && side_of(t, c, a, p) >= 0;
}

/* A point on an edge leaves a flat triangle, which the first flip removes. */
static void split_in_three(kpi_triangulation *t, uint32_t triangle, uint32_t vertex)
{
    const uint32_t added = (uint32_t)t->mesh.triangle_count;
    const uint32_t parts[3] = {triangle, added, added + 1};
    uint32_t corners[3], twins[3];
    t->mesh.triangle_count += 2;
    for (uint32_t i = 0; i < 3; i++) {
        corners[i] = t->mesh.triangles[triangle][i];
        twins[i] = t->twins[3 * triangle + i];
    }
    for (int i = 0; i < 3; i++)
        set_triangle(t, parts[i], corners[i], corners[(i + 1) % 3], vertex, twins[i]);
    for (int i = 0; i < 3; i++)
        pair(t, 3 * parts[i] + 1, 3 * parts[(i + 1) % 3] + 2);
}

static kpi_status insert_vertex(kpi_triangulation *t, size_t vertex, kpi_xy p, kpi_error *error)
{
    t->mesh.vertices[vertex] = (kpi_vertex){.x = p.x, .y = p.y};
    for (uint32_t triangle = 0; triangle < t->mesh.triangle_count; triangle++)
        if (holds(t, triangle, p)) {
            split_in_three(t, triangle, (uint32_t)vertex);
            restore_delaunay(t);
            return KPI_OK;
        }
    return KPI_FAIL(error, KPI_ERR_ARGUMENT, "a key point lies outside the border");
}

kpi_status kpi_triangulation_insert(kpi_triangulation *triangulation, kpi_xy point,
                                    kpi_error *error)
{
    if (triangulation->mesh.vertex_count >=
        triangulation->key_count + 2 * triangulation->ring_count)
        return KPI_FAIL_OVER(error, KPI_ERR_LIMIT, "method=patch",
                             "the mesh needs too many vertices" KPI_USE_PATCH);
    return insert_vertex(triangulation, triangulation->mesh.vertex_count++, point, error);
}

/* GEOS hands back coordinates, which are matched to the polygon's vertices. */
static bool adopt_triangle(kpi_triangulation *t, const GEOSGeometry *shape)
{
    kpi_xy corners[3];
    kpi_ring ring = {kpi_ring_size(t->geos, shape), corners};
    if (ring.count != 3)
        return false;
    kpi_ring_read(t->geos, shape, &ring);
    int matched = 0;
    for (int corner = 0; corner < 3; corner++)
        for (size_t v = t->key_count; v < t->mesh.vertex_count; v++)
            if (ring.points[corner].x == t->mesh.vertices[v].x &&
                ring.points[corner].y == t->mesh.vertices[v].y) {
                t->mesh.triangles[t->mesh.triangle_count][corner] = (uint32_t)v;
                matched++;
            }
    t->mesh.triangle_count++;
    return matched == 3;
}

static void pair_all_edges(kpi_triangulation *t)
{
    for (uint32_t edge = 0; edge < 3 * t->mesh.triangle_count; edge++) {
        t->twins[edge] = KPI_NO_EDGE;
        for (uint32_t other = 0; other < edge; other++)
            if (start_of(t, other) == start_of(t, next_edge(edge)) &&
                start_of(t, edge) == start_of(t, next_edge(other)))
                pair(t, edge, other);
        suspect(t, edge);
    }
}

static bool triangulate_polygon(kpi_triangulation *t, const kpi_ring *polygon)
{
    GEOSGeometry *shape = kpi_ring_polygon(t->geos, polygon);
    if (!shape)
        return false;
    GEOSGeometry *triangles = GEOSConstrainedDelaunayTriangulation_r(t->geos, shape);
    GEOSGeom_destroy_r(t->geos, shape);
    if (!triangles)
        return false;
    const int count = GEOSGetNumGeometries_r(t->geos, triangles);
    bool whole = count + 2 == (int)polygon->count;
    for (int i = 0; whole && i < count; i++)
        whole = adopt_triangle(t, GEOSGetGeometryN_r(t->geos, triangles, i));
    GEOSGeom_destroy_r(t->geos, triangles);
    return whole;
}

kpi_status kpi_triangulate(GEOSContextHandle_t geos, const kpi_ring *polygon, const kpi_xy *keys,
                           size_t key_count, kpi_triangulation *result, kpi_error *error)
{
    const size_t vertices = key_count + 2 * polygon->count, edges = 6 * vertices;
    *result = (kpi_triangulation){
        .mesh = {.vertex_count = key_count + polygon->count,
                 .vertices = KPI_NEW(kpi_vertex, vertices),
                 .triangles = kpi_allocate(edges / 3, sizeof *result->mesh.triangles)},
        .key_count = key_count,
        .ring_count = polygon->count,
        .twins = KPI_NEW(uint32_t, edges),
        .suspect = KPI_NEW(uint32_t, edges),
        .stacked = KPI_NEW(bool, edges),
        .geos = geos};
    if (!result->mesh.vertices || !result->mesh.triangles || !result->twins || !result->suspect ||
        !result->stacked)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < polygon->count; i++)
        result->mesh.vertices[key_count + i] =
            (kpi_vertex){.x = polygon->points[i].x, .y = polygon->points[i].y};
    if (!triangulate_polygon(result, polygon))
        return KPI_FAIL_OVER(error, KPI_ERR_DATA, "method=patch",
                             "GEOS could not triangulate the simplified border" KPI_USE_PATCH);
    pair_all_edges(result);
    restore_delaunay(result);
    for (size_t key = 0; key < key_count; key++)
        KPI_TRY(insert_vertex(result, key, keys[key], error));
    return KPI_OK;
}

void kpi_triangulation_free(kpi_triangulation *triangulation)
{
    free(triangulation->mesh.vertices);
    free(triangulation->mesh.triangles);
    free(triangulation->twins);
    free(triangulation->suspect);
    free(triangulation->stacked);
    *triangulation = (kpi_triangulation){0};
}
