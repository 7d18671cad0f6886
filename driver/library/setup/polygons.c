/* Gathers, mends, joins and moves sets of polygons. */
#include "library/setup/polygons.h"

#include "common/report.h"

#include <cpl_conv.h>
#include <math.h>

/* A region of 1,000 km then keeps its course to about a decimetre. */
#define EDGES_PER_DIAGONAL 1000
#define SKETCH_VERTICES 2000 /* GEOS judges so many in milliseconds, however ragged */

OGRGeometryH polygons_new(void)
{
    return OGR_G_CreateGeometry(wkbMultiPolygon);
}

void polygons_take(OGRGeometryH set, OGRGeometryH geometry)
{
    if (!geometry)
        return;
    const OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    if (type == wkbPolygon && !OGR_G_IsEmpty(geometry)) {
        OGR_G_AddGeometryDirectly(set, geometry);
        return;
    }
    if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection))
        for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
            polygons_take(set, OGR_G_Clone(OGR_G_GetGeometryRef(geometry, i)));
    OGR_G_DestroyGeometry(geometry);
}

OGRGeometryH polygons_of(OGRGeometryH geometry)
{
    OGRGeometryH set = polygons_new();
    OGRGeometryH linear = geometry ? OGR_G_GetLinearGeometry(geometry, 0, NULL) : NULL;
    if (linear) {
        OGR_G_FlattenTo2D(linear);
        OGR_G_CloseRings(linear);
        const bool is_collection = OGR_G_GetGeometryType(linear) == wkbGeometryCollection;
        polygons_take(set, is_collection ? linear : OGR_G_ForceToMultiPolygon(linear));
    }
    return set;
}

OGRGeometryH polygons_box(double west, double south, double east, double north)
{
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
    OGR_G_AddPoint_2D(ring, west, south);
    OGR_G_AddPoint_2D(ring, east, south);
    OGR_G_AddPoint_2D(ring, east, north);
    OGR_G_AddPoint_2D(ring, west, north);
    OGR_G_AddPoint_2D(ring, west, south);
    OGRGeometryH box = OGR_G_CreateGeometry(wkbPolygon);
    OGR_G_AddGeometryDirectly(box, ring);
    return box;
}

static bool is_valid(OGRGeometryH geometry)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const bool valid = OGR_G_IsValid(geometry);
    CPLPopErrorHandler();
    return valid;
}

/* A copy of a set, polygon or ring with its long rings thinned. */
static OGRGeometryH sketch_of(OGRGeometryH geometry, bool is_ring, bool *thinned)
{
    const OGRwkbGeometryType type = is_ring ? wkbLinearRing : OGR_G_GetGeometryType(geometry);
    OGRGeometryH sketch = OGR_G_CreateGeometry(type);
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        OGR_G_AddGeometryDirectly(
            sketch, sketch_of(OGR_G_GetGeometryRef(geometry, i), type == wkbPolygon, thinned));
    const int count = is_ring ? OGR_G_GetPointCount(geometry) : 0;
    const int stride = count > 2 * SKETCH_VERTICES ? count / SKETCH_VERTICES : 1;
    *thinned |= stride > 1;
    for (int i = 0; i < count; i += stride)
        OGR_G_AddPoint_2D(sketch, OGR_G_GetX(geometry, i), OGR_G_GetY(geometry, i));
    OGR_G_CloseRings(sketch);
    return sketch;
}

bool polygons_are_valid_in_outline(OGRGeometryH set)
{
    bool thinned = false;
    OGRGeometryH sketch = sketch_of(set, false, &thinned);
    const bool valid = thinned && is_valid(sketch);
    OGR_G_DestroyGeometry(sketch);
    return valid;
}

int polygons_mend(OGRGeometryH *set)
{
    /* With this method, what a ring encloses twice stays inside. */
    char method[] = "METHOD=STRUCTURE";
    char *options[] = {method, NULL};
    OGRGeometryH mended = polygons_new();
    int invalid = 0;
    for (int i = 0; i < OGR_G_GetGeometryCount(*set); i++) {
        OGRGeometryH part = OGR_G_GetGeometryRef(*set, i);
        const bool valid = is_valid(part);
        invalid += !valid;
        polygons_take(mended, valid ? OGR_G_Clone(part) : OGR_G_MakeValidEx(part, options));
    }
    OGR_G_DestroyGeometry(*set);
    *set = mended;
    return invalid;
}

bool polygons_dissolve(OGRGeometryH *set)
{
    if (OGR_G_GetGeometryCount(*set) < 2 || is_valid(*set)) /* far quicker for many islands */
        return true;
    OGRGeometryH joined = OGR_G_UnionCascaded(*set);
    if (!joined)
        return FAIL("cannot join the border's polygons (%s); mend them with ogr2ogr -makevalid",
                    report_cause());
    OGR_G_Empty(*set);
    polygons_take(*set, joined);
    return true;
}

void polygons_move(OGRGeometryH geometry, vertex_mover *move, const void *context)
{
    const int part_count = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; i < part_count; i++)
        polygons_move(OGR_G_GetGeometryRef(geometry, i), move, context);
    for (int i = 0; part_count == 0 && i < OGR_G_GetPointCount(geometry); i++) {
        double x = OGR_G_GetX(geometry, i), y = OGR_G_GetY(geometry, i);
        move(&x, &y, context);
        OGR_G_SetPoint_2D(geometry, i, x, y);
    }
}

static void shift_vertex(double *x, double *y, const void *shift)
{
    (void)y;
    *x += *(const double *)shift;
}

void polygons_shift(OGRGeometryH geometry, double shift)
{
    polygons_move(geometry, shift_vertex, &shift);
}

void polygons_densify(OGRGeometryH set)
{
    OGREnvelope box;
    OGR_G_GetEnvelope(set, &box);
    const double diagonal = hypot(box.MaxX - box.MinX, box.MaxY - box.MinY);
    if (diagonal > 0)
        OGR_G_Segmentize(set, diagonal / EDGES_PER_DIAGONAL);
}

/* Returns the number of vertices. With NULL arrays it only counts. */
static size_t copy_rings(OGRGeometryH set, size_t *ring_count, uint32_t *ring_ends, double *xy)
{
    size_t vertices = 0;
    *ring_count = 0;
    for (int part = 0; part < OGR_G_GetGeometryCount(set); part++) {
        OGRGeometryH polygon = OGR_G_GetGeometryRef(set, part);
        for (int index = 0; index < OGR_G_GetGeometryCount(polygon); index++) {
            OGRGeometryH ring = OGR_G_GetGeometryRef(polygon, index);
            const int count = OGR_G_GetPointCount(ring) - 1; /* the last repeats the first */
            if (count < 3)
                continue;
            for (int i = 0; xy && i < count; i++)
                OGR_G_GetPoint(ring, i, &xy[2 * (vertices + i)], &xy[2 * (vertices + i) + 1], NULL);
            vertices += count;
            if (ring_ends)
                ring_ends[*ring_count] = (uint32_t)vertices;
            ++*ring_count;
        }
    }
    return vertices;
}

bool polygons_to_border(OGRGeometryH set, kpi_border *border)
{
    size_t ring_count = 0;
    const size_t vertices = copy_rings(set, &ring_count, NULL, NULL);
    uint32_t *ring_ends = report_allocate(ring_count, sizeof *ring_ends);
    double *xy = report_allocate(vertices, 2 * sizeof *xy);
    *border = (kpi_border){0, ring_ends, xy};
    if (ring_ends && xy)
        copy_rings(set, &border->ring_count, ring_ends, xy);
    return ring_ends && xy;
}

void polygons_free_border(kpi_border *border)
{
    CPLFree((void *)border->ring_ends);
    CPLFree((void *)border->xy);
}
