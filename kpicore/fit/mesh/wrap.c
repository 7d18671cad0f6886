/* Buffering a ragged border takes GEOS seconds, so the border is first reduced to the cells of a
 * coarse grid. That costs one pass over its edges, and does not mind if it is invalid. */
#include "fit/mesh/wrap.h"

#include "base/status.h"
#include "model/outline.h"

enum {
    CELLS = 256,
    ARC_SEGMENTS = 8, /* in a quarter circle */
    SAMPLES_PER_CELL = 2
};

/* An outline this much longer than its convex hull has bays that the square would crush. */
static const double MAX_DETOUR = 1.15;

typedef struct {
    int first, last;
} cell_range;

/* The outermost cells that the border crosses, in each row and column. */
typedef struct {
    cell_range rows[CELLS], columns[CELLS];
} silhouette;

kpi_frame kpi_border_frame(const kpi_border *border, double x_scale)
{
    const kpi_box box = kpi_border_box(border);
    const double side = fmax((box.x_max - box.x_min) * x_scale, box.y_max - box.y_min);
    return (kpi_frame){{box.x_min, box.y_min}, {side / x_scale, side}};
}

static int cell_of(double coordinate)
{
    const int cell = (int)(coordinate * CELLS);
    return cell < CELLS ? cell : CELLS - 1;
}

static void widen(cell_range *range, int cell)
{
    if (cell < range->first)
        range->first = cell;
    if (cell > range->last)
        range->last = cell;
}

static void trace_edge(silhouette *cells, kpi_xy from, kpi_xy to)
{
    const int samples = 1 + (int)(kpi_length(from, to) * CELLS * SAMPLES_PER_CELL);
    for (int i = 0; i < samples; i++) {
        const kpi_xy p = kpi_between(from, to, (double)i / samples);
        const int column = cell_of(p.x), row = cell_of(p.y);
        widen(&cells->rows[row], column);
        widen(&cells->columns[column], row);
    }
}

static void trace_border(silhouette *cells, const kpi_border *border, const kpi_frame *frame)
{
    for (int i = 0; i < CELLS; i++)
        cells->rows[i] = cells->columns[i] = (cell_range){CELLS, -1};
    for (size_t ring = 0, start = 0; ring < border->ring_count; ring++) {
        const size_t end = border->ring_ends[ring];
        for (size_t i = start; i < end; i++) {
            const double *from = border->xy + 2 * i;
            const double *to = border->xy + 2 * (i + 1 < end ? i + 1 : start);
            trace_edge(cells, kpi_to_plane(frame, from[0], from[1]),
                       kpi_to_plane(frame, to[0], to[1]));
        }
        start = end;
    }
}

/* The run of cells from `first` on that have the border on all four sides. It jumps gaps of
 * `gap` cells, which growing would close anyway. Empty if `first` is not such a cell. */
static cell_range enclosed_run(const silhouette *cells, int row, int first, int gap)
{
    cell_range run = {first, first - 1};
    for (int column = first; column <= cells->rows[row].last && column <= run.last + gap; column++)
        if (cells->columns[column].first <= row && row <= cells->columns[column].last)
            run.last = column;
        else if (column == first)
            break;
    return run;
}

/* Destroys `old`, so that operations chain. */
static GEOSGeometry *replace(GEOSContextHandle_t geos, GEOSGeometry *old, GEOSGeometry *result)
{
    if (old)
        GEOSGeom_destroy_r(geos, old);
    return result;
}

static GEOSGeometry *row_polygons(GEOSContextHandle_t geos, const silhouette *cells, int row,
                                  int gap)
{
    GEOSGeometry *runs[CELLS];
    unsigned count = 0;
    bool complete = true;
    for (int column = cells->rows[row].first; complete && column <= cells->rows[row].last;
         column++) {
        const cell_range run = enclosed_run(cells, row, column, gap);
        if (run.last < run.first)
            continue;
        runs[count] =
            GEOSGeom_createRectangle_r(geos, (double)run.first / CELLS, (double)row / CELLS,
                                       (run.last + 1.0) / CELLS, (row + 1.0) / CELLS);
        complete = runs[count] != NULL;
        count += complete;
        column = run.last;
    }
    GEOSGeometry *polygons = GEOSGeom_createCollection_r(geos, GEOS_MULTIPOLYGON, runs, count);
    return complete ? polygons : replace(geos, polygons, NULL);
}

static GEOSGeometry *unite_cells(GEOSContextHandle_t geos, const silhouette *cells, int gap)
{
    GEOSGeometry *rows[CELLS];
    unsigned count = 0;
    while (count < CELLS && (rows[count] = row_polygons(geos, cells, (int)count, gap)))
        count++;
    GEOSGeometry *all = GEOSGeom_createCollection_r(geos, GEOS_GEOMETRYCOLLECTION, rows, count);
    return replace(geos, all, all && count == CELLS ? GEOSUnaryUnion_r(geos, all) : NULL);
}

static GEOSGeometry *buffer(GEOSContextHandle_t geos, const GEOSGeometry *shape, double distance)
{
    return shape ? GEOSBuffer_r(geos, shape, distance, ARC_SEGMENTS) : NULL;
}

/* Buffering slows down sharply with the vertices within its radius. */
static GEOSGeometry *rough_buffer(GEOSContextHandle_t geos, const GEOSGeometry *shape,
                                  double distance, double margin)
{
    GEOSGeometry *rough = shape ? GEOSTopologyPreserveSimplify_r(geos, shape, margin / 8) : NULL;
    return replace(geos, rough, buffer(geos, rough, distance));
}

/* Fills what a disc of `radius` cannot reach from outside. Ending with some growth keeps the
 * bridges between islands from being thin. */
static GEOSGeometry *close_bays(GEOSContextHandle_t geos, const GEOSGeometry *core, double margin,
                                double radius)
{
    GEOSGeometry *shape = rough_buffer(geos, core, radius - margin / 2, margin);
    shape = replace(geos, shape, rough_buffer(geos, shape, -radius, margin));
    return replace(geos, shape, buffer(geos, shape, margin / 2));
}

static bool is_compact_piece(GEOSContextHandle_t geos, const GEOSGeometry *shape, double longest)
{
    double length = INFINITY;
    return GEOSGeomTypeId_r(geos, shape) == GEOS_POLYGON && GEOSisEmpty_r(geos, shape) == 0 &&
           GEOSLength_r(geos, GEOSGetExteriorRing_r(geos, shape), &length) && length <= longest;
}

/* A shape made roughly can fall short of `core`. */
static GEOSGeometry *including(GEOSContextHandle_t geos, GEOSGeometry *shape,
                               const GEOSGeometry *core)
{
    return replace(geos, shape, shape ? GEOSUnion_r(geos, shape, core) : NULL);
}

/* Closes with ever larger discs until one compact piece is left: at last, the convex hull. */
static GEOSGeometry *join(GEOSContextHandle_t geos, const GEOSGeometry *region, double margin)
{
    GEOSGeometry *core = buffer(geos, region, margin);
    GEOSGeometry *hull = core ? GEOSConvexHull_r(geos, core) : NULL;
    double hull_length = 0;
    if (!hull || !GEOSLength_r(geos, hull, &hull_length))
        return replace(geos, core, hull);
    for (int widths = 2; widths * margin < 1; widths *= 2) {
        GEOSGeometry *shape =
            including(geos, close_bays(geos, core, margin, widths * margin), core);
        if (shape && is_compact_piece(geos, shape, MAX_DETOUR * hull_length))
            return replace(geos, core, replace(geos, hull, shape));
        replace(geos, shape, NULL);
    }
    return replace(geos, core, hull);
}

kpi_status kpi_wrap_border(GEOSContextHandle_t geos, const kpi_border *border,
                           const kpi_frame *frame, double margin, kpi_ring *outline,
                           kpi_error *error)
{
    silhouette cells;
    trace_border(&cells, border, frame);
    GEOSGeometry *shape = unite_cells(geos, &cells, (int)(2 * margin * CELLS));
    shape = replace(geos, shape, shape ? join(geos, shape, margin) : NULL);
    const size_t count = kpi_ring_size(geos, shape);
    *outline = (kpi_ring){count, count ? KPI_NEW(kpi_xy, count) : NULL};
    if (outline->points)
        kpi_ring_read(geos, shape, outline);
    replace(geos, shape, NULL);
    if (count == 0)
        return KPI_FAIL_OVER(error, KPI_ERR_DATA, "method=patch",
                             "GEOS could not outline the border" KPI_USE_PATCH);
    return outline->points ? KPI_OK : KPI_NO_MEMORY(error);
}
