/* The plane in which the mesh is made: lengths are true to scale in both directions, and the
 * border's box has one corner at the origin and a long side of 1. */
#ifndef KPI_PLANAR_H
#define KPI_PLANAR_H

#include <math.h>
#include <stddef.h>

/* Ends each refusal of this method. */
#define KPI_USE_PATCH "; use the method patch"
#define KPI_TOO_CLOSE                                                                              \
    "some stations are too close together for the mesh to tell apart" KPI_USE_PATCH

typedef struct {
    double x, y;
} kpi_xy;

/* Counter-clockwise and unclosed. `points` is the holder's to free. */
typedef struct {
    size_t count;
    kpi_xy *points;
} kpi_ring;

typedef struct {
    kpi_xy origin; /* in the CRS */
    kpi_xy unit;   /* the CRS's extent of a length of 1, along x and y */
} kpi_frame;

static inline kpi_xy kpi_to_plane(const kpi_frame *frame, double x, double y)
{
    return (kpi_xy){(x - frame->origin.x) / frame->unit.x, (y - frame->origin.y) / frame->unit.y};
}

static inline kpi_xy kpi_to_crs(const kpi_frame *frame, kpi_xy p)
{
    return (kpi_xy){frame->origin.x + p.x * frame->unit.x, frame->origin.y + p.y * frame->unit.y};
}

static inline double kpi_length(kpi_xy a, kpi_xy b)
{
    return hypot(b.x - a.x, b.y - a.y);
}

static inline kpi_xy kpi_between(kpi_xy a, kpi_xy b, double share)
{
    return (kpi_xy){a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
}

/* Products of b - a and c - a. The cross product is twice the triangle's signed area. */
static inline double kpi_cross(kpi_xy a, kpi_xy b, kpi_xy c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

static inline double kpi_dot(kpi_xy a, kpi_xy b, kpi_xy c)
{
    return (b.x - a.x) * (c.x - a.x) + (b.y - a.y) * (c.y - a.y);
}

#endif
