/* Finds each node's triangle, and whether the border holds it. */
#include "fit/mesh/nodes.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/mesh/triangulation.h"
#include "model/outline.h"

/* Cutting a ragged border at each node's own y would take longer than the fit. */
enum {
    MASK_SIDE = 512
};

/* The lines from a triangle's least to its greatest parameter; its corners lie on lines. */
static void lines_across(const kpi_curves *curves, double a, double b, double c, size_t *first,
                         size_t *last)
{
    *first = kpi_count_below(curves->lines, curves->line_count, fmin(a, fmin(b, c)));
    *last = kpi_count_below(curves->lines, curves->line_count, fmax(a, fmax(b, c)));
}

/* Not negative if `p` is left of an edge or on it. The two triangles at an edge get opposite
 * numbers to the last bit, so no node is lost between them. */
static double left_of(kpi_xy p, kpi_xy from, kpi_xy to)
{
    return kpi_cross(p, from, to);
}

static void place_in_triangle(const kpi_mesh *mesh, const uint32_t corner[3],
                              const kpi_levels *levels, double *x, double *y)
{
    const kpi_xy a = kpi_parameter(mesh, corner[0]), b = kpi_parameter(mesh, corner[1]);
    const kpi_xy c = kpi_parameter(mesh, corner[2]);
    const kpi_vertex *at_a = &mesh->vertices[corner[0]], *at_b = &mesh->vertices[corner[1]];
    const kpi_vertex *at_c = &mesh->vertices[corner[2]];
    kpi_node first, last;
    lines_across(&levels->rows, a.x, b.x, c.x, &first.column, &last.column);
    lines_across(&levels->columns, a.y, b.y, c.y, &first.row, &last.row);
    for (size_t row = first.row; row <= last.row; row++)
        for (size_t column = first.column; column <= last.column; column++) {
            const kpi_xy p = {levels->rows.lines[column], levels->columns.lines[row]};
            const double of_a = left_of(p, b, c), of_b = left_of(p, c, a), of_c = left_of(p, a, b);
            if (of_a < 0 || of_b < 0 || of_c < 0)
                continue;
            const double sum = of_a + of_b + of_c;
            const size_t node = row * levels->rows.line_count + column;
            x[node] = of_a / sum * at_a->x + of_b / sum * at_b->x + of_c / sum * at_c->x;
            y[node] = of_a / sum * at_a->y + of_b / sum * at_b->y + of_c / sum * at_c->y;
        }
}

void kpi_nodes_place(const kpi_mesh *mesh, const kpi_levels *levels, double *x, double *y)
{
    for (size_t triangle = 0; triangle < mesh->triangle_count; triangle++)
        place_in_triangle(mesh, mesh->triangles[triangle], levels, x, y);
}

static void draw_border(kpi_outline *outline, const kpi_frame *frame, bool (*mask)[MASK_SIDE])
{
    for (int row = 0; row < MASK_SIDE; row++) {
        const double y = kpi_to_crs(frame, (kpi_xy){0, (row + 0.5) / MASK_SIDE}).y;
        size_t count = 0;
        const kpi_stretch *stretches = kpi_outline_cut(outline, y, &count);
        for (size_t i = 0; i < count; i++) {
            const double from = kpi_to_plane(frame, stretches[i].from, y).x * MASK_SIDE;
            const double to = kpi_to_plane(frame, stretches[i].to, y).x * MASK_SIDE;
            for (int column = (int)(from + 0.5); column + 0.5 <= to && column < MASK_SIDE; column++)
                mask[row][column] = true;
        }
    }
}

kpi_status kpi_nodes_inside(const kpi_border *border, const kpi_frame *frame, const double *x,
                            const double *y, size_t count, bool *inside, kpi_error *error)
{
    bool(*mask)[MASK_SIDE] = kpi_allocate(MASK_SIDE, sizeof *mask);
    if (!mask)
        return KPI_NO_MEMORY(error);
    kpi_outline outline = {0};
    const kpi_status status = kpi_outline_build(&outline, border, error);
    if (status == KPI_OK)
        draw_border(&outline, frame, mask);
    for (size_t node = 0; node < count; node++) {
        const kpi_xy p = kpi_to_plane(frame, x[node], y[node]);
        inside[node] = p.x >= 0 && p.x < 1 && p.y >= 0 && p.y < 1 &&
                       mask[(int)(p.y * MASK_SIDE)][(int)(p.x * MASK_SIDE)];
    }
    kpi_outline_free(&outline);
    free(mask);
    return status;
}
