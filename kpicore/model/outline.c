/* Finds where a horizontal line is inside the rings. */
#include "model/outline.h"

#include "base/order.h"
#include "base/status.h"
#include "format/model_file.h"

#include <float.h>
#include <math.h>

size_t kpi_border_vertices(const kpi_border *border)
{
    return border->ring_ends[border->ring_count - 1];
}

kpi_box kpi_border_box(const kpi_border *border)
{
    kpi_box box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < kpi_border_vertices(border); i++) {
        const double x = border->xy[2 * i], y = border->xy[2 * i + 1];
        box = (kpi_box){fmin(box.x_min, x), fmin(box.y_min, y), fmax(box.x_max, x),
                        fmax(box.y_max, y)};
    }
    return box;
}

bool kpi_border_is_valid(const kpi_border *border)
{
    if (border->ring_count == 0 || !border->ring_ends || !border->xy)
        return false;
    uint64_t start = 0;
    for (size_t ring = 0; ring < border->ring_count; start = border->ring_ends[ring++]) {
        if (border->ring_ends[ring] < start + 3)
            return false;
    }
    for (size_t i = 0; i < 2 * start; i++) {
        if (!kpi_is_coordinate(border->xy[i]))
            return false;
    }
    return true;
}

static kpi_extent edge_extent(const void *owner, size_t edge)
{
    const kpi_outline *outline = owner;
    const double from = outline->border.xy[2 * edge + 1];
    const double to = outline->border.xy[2 * (size_t)outline->following[edge] + 1];
    return from < to ? (kpi_extent){from, to} : (kpi_extent){to, from};
}

kpi_status kpi_outline_build(kpi_outline *outline, const kpi_border *border, kpi_error *error)
{
    const size_t vertices = kpi_border_vertices(border);
    *outline = (kpi_outline){.border = *border, .following = KPI_NEW(uint32_t, vertices)};
    if (!outline->following)
        return KPI_NO_MEMORY(error);
    uint32_t start = 0;
    for (size_t ring = 0; ring < border->ring_count; start = border->ring_ends[ring++]) {
        for (uint32_t vertex = start; vertex < border->ring_ends[ring]; vertex++)
            outline->following[vertex] = vertex + 1 < border->ring_ends[ring] ? vertex + 1 : start;
    }
    KPI_TRY(kpi_strips_build(&outline->strips, outline, vertices, edge_extent, error));
    outline->crossings = KPI_NEW(double, outline->strips.longest);
    outline->stretches = KPI_NEW(kpi_stretch, outline->strips.longest);
    return outline->crossings && outline->stretches ? KPI_OK : KPI_NO_MEMORY(error);
}

void kpi_outline_free(kpi_outline *outline)
{
    free(outline->following);
    kpi_strips_free(&outline->strips);
    free(outline->crossings);
    free(outline->stretches);
}

/* Appends the stretches of a line just above `y` or just below it. */
static size_t cut_beside(kpi_outline *outline, double y, bool above, kpi_stretch *stretches,
                         bool *meets_vertex)
{
    size_t candidates, count = 0;
    const uint32_t *edges = kpi_strips_at(&outline->strips, y, &candidates);
    for (size_t i = 0; i < candidates; i++) {
        const double *a = outline->border.xy + 2 * (size_t)edges[i];
        const double *b = outline->border.xy + 2 * (size_t)outline->following[edges[i]];
        *meets_vertex |= a[1] == y;
        if (above ? (a[1] > y) != (b[1] > y) : (a[1] < y) != (b[1] < y))
            outline->crossings[count++] =
                b[1] == y ? b[0] : a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1]));
    }
    qsort(outline->crossings, count, sizeof(double), kpi_by_number);
    for (size_t i = 0; i + 1 < count; i += 2) {
        /* A point on a slanted edge stays inside however its crossing was rounded. */
        const double from = outline->crossings[i], to = outline->crossings[i + 1];
        const double slack = 4 * DBL_EPSILON * (fabs(from) + fabs(to));
        stretches[i / 2] = (kpi_stretch){from - slack, to + slack};
    }
    return count / 2;
}

const kpi_stretch *kpi_outline_cut(kpi_outline *outline, double y, size_t *count)
{
    bool meets_vertex = false;
    *count = cut_beside(outline, y, true, outline->stretches, &meets_vertex);
    if (meets_vertex) {
        *count += cut_beside(outline, y, false, outline->stretches + *count, &meets_vertex);
        qsort(outline->stretches, *count, sizeof(kpi_stretch), kpi_by_number);
    }
    return outline->stretches;
}

bool kpi_outline_contains(kpi_outline *outline, double x, double y)
{
    size_t count;
    const kpi_stretch *stretches = kpi_outline_cut(outline, y, &count);
    for (size_t i = 0; i < count; i++) {
        if (x >= stretches[i].from && x <= stretches[i].to)
            return true;
    }
    return false;
}
