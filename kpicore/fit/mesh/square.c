/* Picks the square's corners, and spreads the polygon between them. */
#include "fit/mesh/square.h"

#include "base/status.h"

enum {
    WIDEST_TURN = 45 /* degrees */
};

static const kpi_xy SQUARE[5] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};

typedef struct {
    kpi_xy axis;
    kpi_xy low, high; /* along the axis and across it */
} turned_box;

static kpi_xy in_box(const turned_box *box, kpi_xy p)
{
    return (kpi_xy){p.x * box->axis.x + p.y * box->axis.y, p.y * box->axis.x - p.x * box->axis.y};
}

static turned_box box_at(const kpi_ring *polygon, int degrees)
{
    const double angle = degrees * M_PI / 180;
    turned_box box = {{cos(angle), sin(angle)}, {INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t i = 0; i < polygon->count; i++) {
        const kpi_xy p = in_box(&box, polygon->points[i]);
        box.low = (kpi_xy){fmin(box.low.x, p.x), fmin(box.low.y, p.y)};
        box.high = (kpi_xy){fmax(box.high.x, p.x), fmax(box.high.y, p.y)};
    }
    return box;
}

static double box_area(const turned_box *box)
{
    return (box->high.x - box->low.x) * (box->high.y - box->low.y);
}

static turned_box smallest_box(const kpi_ring *polygon)
{
    turned_box best = box_at(polygon, 0);
    for (int degrees = -WIDEST_TURN; degrees < WIDEST_TURN; degrees++) {
        const turned_box box = box_at(polygon, degrees);
        if (box_area(&box) < box_area(&best))
            best = box;
    }
    return best;
}

/* The vertex from `first` to `last` that is nearest to a corner of the box. */
static size_t nearest_vertex(const kpi_ring *polygon, const turned_box *box, int corner,
                             size_t first, size_t last)
{
    const kpi_xy target = {SQUARE[corner].x > 0 ? box->high.x : box->low.x,
                           SQUARE[corner].y > 0 ? box->high.y : box->low.y};
    size_t nearest = first;
    for (size_t i = first + 1; i <= last; i++)
        if (kpi_length(in_box(box, kpi_ring_at(polygon, i)), target) <
            kpi_length(in_box(box, kpi_ring_at(polygon, nearest)), target))
            nearest = i;
    return nearest;
}

/* Four distinct vertices in rising order, and the first again after a full turn. */
static void choose_corners(const kpi_ring *polygon, size_t corners[5])
{
    const turned_box box = smallest_box(polygon);
    corners[0] = nearest_vertex(polygon, &box, 0, 0, polygon->count - 1);
    corners[4] = corners[0] + polygon->count;
    corners[2] = nearest_vertex(polygon, &box, 2, corners[0] + 2, corners[4] - 2);
    corners[1] = nearest_vertex(polygon, &box, 1, corners[0] + 1, corners[2] - 1);
    corners[3] = nearest_vertex(polygon, &box, 3, corners[2] + 1, corners[4] - 1);
}

/* Spreads the vertices from `first` up to `end` by their distances, and returns their length. */
static double lay_side(const kpi_ring *polygon, int side, size_t first, size_t end,
                       kpi_vertex *vertices)
{
    double length = 0, covered = 0;
    for (size_t i = first; i < end; i++)
        length += kpi_length(kpi_ring_at(polygon, i), kpi_ring_at(polygon, i + 1));
    for (size_t i = first; i < end; i++) {
        const kpi_xy parameter = kpi_between(SQUARE[side], SQUARE[side + 1], covered / length);
        vertices[i % polygon->count].u = parameter.x;
        vertices[i % polygon->count].v = parameter.y;
        covered += kpi_length(kpi_ring_at(polygon, i), kpi_ring_at(polygon, i + 1));
    }
    return length;
}

static bool on_polygon(const kpi_triangulation *t, size_t vertex)
{
    return vertex >= t->key_count && vertex < t->key_count + t->ring_count;
}

static bool on_one_side(const kpi_triangulation *t, size_t from, size_t to)
{
    const kpi_xy a = kpi_parameter(&t->mesh, from), b = kpi_parameter(&t->mesh, to);
    return on_polygon(t, from) && on_polygon(t, to) &&
           ((a.x == b.x && (a.x == 0 || a.x == 1)) || (a.y == b.y && (a.y == 0 || a.y == 1)));
}

static bool find_flat_edge(const kpi_triangulation *t, kpi_xy *middle)
{
    for (size_t edge = 0; edge < 3 * t->mesh.triangle_count; edge++) {
        const uint32_t *corner = t->mesh.triangles[edge / 3];
        const size_t from = corner[edge % 3], to = corner[(edge + 1) % 3];
        if (t->twins[edge] != KPI_NO_EDGE && on_one_side(t, from, to)) {
            *middle = kpi_between(kpi_place(&t->mesh, from), kpi_place(&t->mesh, to), 0.5);
            return true;
        }
    }
    return false;
}

kpi_status kpi_square_lay(kpi_triangulation *triangulation, const kpi_ring *polygon, double *aspect,
                          kpi_error *error)
{
    size_t corners[5];
    double lengths[4];
    choose_corners(polygon, corners);
    for (int side = 0; side < 4; side++)
        lengths[side] = lay_side(polygon, side, corners[side], corners[side + 1],
                                 triangulation->mesh.vertices + triangulation->key_count);
    *aspect = (lengths[0] + lengths[2]) / (lengths[1] + lengths[3]);
    kpi_xy middle;
    while (find_flat_edge(triangulation, &middle))
        KPI_TRY(kpi_triangulation_insert(triangulation, middle, error));
    return KPI_OK;
}
