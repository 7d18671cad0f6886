/* Brings polygons in longitude and latitude into one turn of the globe. */
#include "library/setup/longitude.h"

#include "base/order.h"
#include "library/setup/polygons.h"

#include <cpl_conv.h>
#include <math.h>

/* A region that leaves less than this share of the longitudes free goes around the globe. */
#define LEAST_GAP (1.0 / 12)

static double turns_to_wrap(double x, double west, double period)
{
    return -floor((x - west) / period);
}

double longitude_wrap(double x, double west, double period)
{
    return x + period * turns_to_wrap(x, west, period);
}

longitude_span longitude_cover(longitude_span *spans, size_t count, double period)
{
    double reached = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        const double shift = period * turns_to_wrap(spans[i].west, -period / 2, period);
        spans[i] = (longitude_span){spans[i].west + shift, spans[i].east + shift};
        reached = fmax(reached, spans[i].east - period);
    }
    qsort(spans, count, sizeof *spans, kpi_by_number);
    longitude_span cover = {-period / 2, INFINITY};
    for (size_t i = 0; i < count; i++) {
        if (reached + period - spans[i].west < cover.east - cover.west)
            cover = (longitude_span){spans[i].west, reached + period};
        reached = fmax(reached, spans[i].east);
    }
    return cover;
}

bool longitude_has_long_edge(OGRGeometryH set, double period)
{
    const int part_count = OGR_G_GetGeometryCount(set);
    for (int i = 0; i < part_count; i++)
        if (longitude_has_long_edge(OGR_G_GetGeometryRef(set, i), period))
            return true;
    if (part_count > 0 || OGR_G_IsEmpty(set))
        return false;
    for (int i = 1; i < OGR_G_GetPointCount(set); i++)
        if (fabs(OGR_G_GetX(set, i) - OGR_G_GetX(set, i - 1)) > period / 2)
            return true;
    return false;
}

/* Adds a valid polygon to `set`, cut where it leaves the turn that starts at `west`. */
static void fold_into(OGRGeometryH set, OGRGeometryH polygon, double west, double period)
{
    OGREnvelope box;
    OGR_G_GetEnvelope(polygon, &box);
    const int first = (int)floor((box.MinX - west) / period);
    const int last = (int)ceil((box.MaxX - west) / period) - 1;
    OGRGeometryH frame = polygons_box(west, -period, west + period, period);
    for (int turn = first; turn <= last; turn++) {
        OGRGeometryH moved = OGR_G_Clone(polygon);
        polygons_shift(moved, -turn * period);
        polygons_take(set, first == last ? OGR_G_Clone(moved) : OGR_G_Intersection(moved, frame));
        OGR_G_DestroyGeometry(moved);
    }
    OGR_G_DestroyGeometry(frame);
}

static void fold(OGRGeometryH *set, double west, double period)
{
    OGRGeometryH folded = polygons_new();
    for (int i = 0; i < OGR_G_GetGeometryCount(*set); i++)
        fold_into(folded, OGR_G_GetGeometryRef(*set, i), west, period);
    OGR_G_DestroyGeometry(*set);
    *set = folded;
}

static OGRGeometryH unwrap_ring(OGRGeometryH ring, double period)
{
    OGRGeometryH unwrapped = OGR_G_CreateGeometry(wkbLinearRing);
    const double start = OGR_G_GetX(ring, 0);
    double x = start, northing = 0;
    for (int i = 0; i < OGR_G_GetPointCount(ring); i++) {
        const double next = longitude_wrap(OGR_G_GetX(ring, i), x - period / 2, period);
        northing += OGR_G_GetY(ring, i) * fabs(next - x);
        x = next;
        OGR_G_AddPoint_2D(unwrapped, x, OGR_G_GetY(ring, i));
    }
    if (fabs(x - start) > period / 2) {
        OGR_G_AddPoint_2D(unwrapped, x, copysign(period / 4, northing));
        OGR_G_AddPoint_2D(unwrapped, start, copysign(period / 4, northing));
        OGR_G_AddPoint_2D(unwrapped, start, OGR_G_GetY(ring, 0));
    }
    return unwrapped;
}

/* What one ring encloses, in the usual turn. */
static OGRGeometryH area_within(OGRGeometryH ring, double period)
{
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon), area = polygons_new();
    OGR_G_AddGeometryDirectly(polygon, unwrap_ring(ring, period));
    polygons_take(area, polygon);
    polygons_mend(&area);
    fold(&area, -period / 2, period);
    polygons_dissolve(&area);
    return area;
}

static OGRGeometryH unwrap_polygon(OGRGeometryH polygon, double period)
{
    if (!longitude_has_long_edge(polygon, period))
        return OGR_G_Clone(polygon);
    OGRGeometryH area = area_within(OGR_G_GetGeometryRef(polygon, 0), period);
    for (int i = 1; area && i < OGR_G_GetGeometryCount(polygon); i++) {
        OGRGeometryH hole = area_within(OGR_G_GetGeometryRef(polygon, i), period);
        OGRGeometryH rest = OGR_G_Difference(area, hole);
        OGR_G_DestroyGeometry(hole);
        OGR_G_DestroyGeometry(area);
        area = rest;
    }
    return area;
}

void longitude_unwrap(OGRGeometryH *set, double period)
{
    OGRGeometryH unwrapped = polygons_new();
    for (int i = 0; i < OGR_G_GetGeometryCount(*set); i++)
        polygons_take(unwrapped, unwrap_polygon(OGR_G_GetGeometryRef(*set, i), period));
    OGR_G_DestroyGeometry(*set);
    *set = unwrapped;
}

static longitude_span cover_of_parts(OGRGeometryH set, double period)
{
    const int count = OGR_G_GetGeometryCount(set);
    longitude_span *spans = CPLCalloc(count + 1, sizeof *spans);
    for (int i = 0; i < count; i++) {
        OGREnvelope box;
        OGR_G_GetEnvelope(OGR_G_GetGeometryRef(set, i), &box);
        spans[i] = (longitude_span){box.MinX, box.MaxX};
    }
    const longitude_span cover = longitude_cover(spans, count, period);
    CPLFree(spans);
    return cover;
}

bool longitude_frame(OGRGeometryH *set, double period, double wanted_centre, double *west)
{
    const longitude_span cover = cover_of_parts(*set, period);
    const bool full_turn = cover.east - cover.west > period * (1 - LEAST_GAP);
    double centre = full_turn ? 0 : (cover.west + cover.east) / 2;
    if (!isnan(wanted_centre))
        centre =
            full_turn ? wanted_centre : longitude_wrap(centre, wanted_centre - period / 2, period);
    *west = centre - period / 2;
    fold(set, *west, period);
    return full_turn;
}
