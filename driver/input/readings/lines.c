/* Lines with a value, such as contours or a shore, as readings at points along them. A line's own
 * vertices tell how it was drawn, so the points are spaced by how dense all the data are. */
#include "input/readings/lines.h"

#include "input/table/shape_cell.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <kpi.h>
#include <math.h>

#define POINTS_PER_GAP 2   /* along a line, in the mean distance between the data */
#define SMALLEST_LINE 0.05 /* of the spacing; a smaller one is a point */
#define MOST_POINTS 100000
#define HULL_POINTS 4096

typedef struct {
    double x, y, z;
} vertex;

typedef struct {
    reading_collection *collection;
    double x_scale; /* of a degree of longitude, or 1 */
    vertex *points; /* of the line that was last walked */
    size_t count, capacity;
} line_walk;

/* Adds the line strings that a geometry holds at any depth, and the rings of its polygons. */
static bool add_parts(line_list *lines, OGRGeometryH geometry, valued_line line)
{
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        if (!add_parts(lines, OGR_G_GetGeometryRef(geometry, i), line))
            return false;
    if (wkbFlatten(OGR_G_GetGeometryType(geometry)) != wkbLineString ||
        OGR_G_GetPointCount(geometry) == 0)
        return true;
    if (!RESERVE(lines->items, lines->capacity, lines->count + 1))
        return false;
    line.shape = OGR_G_Clone(geometry);
    lines->items[lines->count++] = line;
    return true;
}

bool lines_add_row(reading_collection *collection, const input_table *table, size_t x,
                   reading_record record, bool takes_z)
{
    OGRGeometryH line = shape_cell_read_line(table, x);
    const bool ok =
        line ? add_parts(&collection->lines, line,
                         (valued_line){NULL, record.time, takes_z ? NAN : record.value, false})
             : FAIL("%s: the line has a coordinate that is no number. Mend it, or leave it out "
                    "with -where.",
                    HERE(table));
    OGR_G_DestroyGeometry(line);
    return ok;
}

void lines_free(line_list *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        OGR_G_DestroyGeometry(lines->items[i].shape);
    CPLFree(lines->items);
    *lines = (line_list){0};
}

static vertex vertex_at(OGRGeometryH line, int index)
{
    vertex at;
    OGR_G_GetPoint(line, index, &at.x, &at.y, &at.z);
    return at;
}

static double distance(const line_walk *walk, vertex one, vertex other)
{
    return hypot(walk->x_scale * (one.x - other.x), one.y - other.y);
}

static bool add_point(line_walk *walk, vertex point)
{
    if (walk->count == KPI_MAX_STATIONS || !RESERVE(walk->points, walk->capacity, walk->count + 1))
        return walk->count < KPI_MAX_STATIONS
                   ? false
                   : FAIL("A line is far longer than the others. Check its coordinates.");
    walk->points[walk->count++] = point;
    return true;
}

/* Where the segment from `from`, which is nearer than `spacing` to `centre`, gets that far from it.
 */
static vertex leave_circle(const line_walk *walk, vertex centre, double spacing, vertex from,
                           vertex to)
{
    const double length = distance(walk, from, to), near = distance(walk, centre, from);
    const double along = (walk->x_scale * walk->x_scale * (centre.x - from.x) * (to.x - from.x) +
                          (centre.y - from.y) * (to.y - from.y)) /
                         length;
    const double share =
        fmin((along + sqrt(fmax(along * along + spacing * spacing - near * near, 0))) / length, 1);
    return (vertex){from.x + share * (to.x - from.x), from.y + share * (to.y - from.y),
                    from.z + share * (to.z - from.z)};
}

/* Steps along a line as with dividers, so that a ragged line gets no more points than a smooth one.
 * A small ring gets shorter steps, and stays a ring. The last vertex takes the place of a point
 * that is close to it. */
static bool walk_line(line_walk *walk, OGRGeometryH line, double spacing)
{
    OGREnvelope box;
    OGR_G_GetEnvelope(line, &box);
    const double size = hypot(walk->x_scale * (box.MaxX - box.MinX), box.MaxY - box.MinY);
    const int vertices = size < SMALLEST_LINE * spacing ? 1 : OGR_G_GetPointCount(line);
    spacing = fmin(spacing, size / 2);
    vertex from = vertex_at(line, 0), last = from;
    walk->count = 0;
    bool ok = add_point(walk, from);
    for (int i = 1; ok && spacing > 0 && i < vertices; i++) {
        const vertex to = vertex_at(line, i);
        while (ok && distance(walk, last, to) >= spacing) {
            from = last = leave_circle(walk, last, spacing, from, to);
            ok = add_point(walk, last);
        }
        from = to;
    }
    walk->count -= walk->count > 1 && distance(walk, last, from) < spacing / 2;
    return ok && (distance(walk, from, walk->points[0]) == 0 || add_point(walk, from));
}

/* Of the convex hull of some of the sites and of the lines' vertices, in the square of the unit of
 * y. Sets the scale of x. */
static double measure_area(line_walk *walk, size_t used)
{
    const site_list *sites = &walk->collection->sites;
    const line_list *lines = &walk->collection->lines;
    OGRGeometryH all = OGR_G_CreateGeometry(wkbLineString);
    for (size_t i = 0, passed = 0; i < sites->count; i++)
        if (sites->entries[i].is_used && passed++ % (used / HULL_POINTS + 1) == 0)
            OGR_G_AddPoint_2D(all, sites->positions[i].x, sites->positions[i].y);
    for (const valued_line *line = lines->items; line < lines->items + lines->count; line++) {
        const int count = OGR_G_GetPointCount(line->shape);
        for (int i = 0; i < count; i += count / 64 + 1)
            OGR_G_AddPoint_2D(all, OGR_G_GetX(line->shape, i), OGR_G_GetY(line->shape, i));
        OGR_G_AddPoint_2D(all, OGR_G_GetX(line->shape, count - 1),
                          OGR_G_GetY(line->shape, count - 1));
    }
    OGREnvelope box;
    OGR_G_GetEnvelope(all, &box);
    const double turn = walk->collection->frame.turn;
    walk->x_scale = turn > 0 ? fmax(cos(M_PI * (box.MinY + box.MaxY) / turn), 0.01) : 1;
    OGRGeometryH hull = OGR_G_ConvexHull(all);
    const double area = hull && OGR_G_GetDimension(hull) == 2 ? OGR_G_Area(hull) : 0;
    OGR_G_DestroyGeometry(hull);
    OGR_G_DestroyGeometry(all);
    return area * walk->x_scale;
}

/* n points and lines of length L fill an area A with the mean gap g where n g^2 + L g = A. The
 * length is measured again at the spacing that this gives. */
static bool choose_spacing(line_walk *walk, double border_area, double *spacing)
{
    const reading_collection *collection = walk->collection;
    const line_list *lines = &collection->lines;
    size_t used = 0;
    for (size_t i = 0; i < collection->sites.count; i++)
        used += collection->sites.entries[i].is_used;
    const double hull_area = measure_area(walk, used),
                 area = fmin(hull_area, border_area * walk->x_scale);
    double length = 0;
    for (size_t i = 0; i < lines->count; i++)
        length += OGR_G_Length(lines->items[i].shape);
    for (int pass = 0; pass < 3; pass++) {
        const double gap = 2 * area / (length + sqrt(length * length + 4 * (double)used * area));
        *spacing = fmax(area > 0 ? gap / POINTS_PER_GAP : length / 100, length / MOST_POINTS);
        length = 0;
        for (size_t i = 0; pass < 2 && i < lines->count; i++) {
            if (!walk_line(walk, lines->items[i].shape, *spacing))
                return false;
            length += fmin((double)walk->count * *spacing, OGR_G_Length(lines->items[i].shape));
        }
    }
    return true;
}

static bool add_record(reading_collection *collection, reading_record record)
{
    if (collection->records.count == KPI_MAX_CELLS)
        return FAIL(
            "With the lines there are more readings than the limit of %d. Read a shorter period.",
            KPI_MAX_CELLS);
    return records_add(&collection->records, record);
}

/* The border has its value at every time. */
static bool add_reading(reading_collection *collection, const valued_line *line, vertex point,
                        size_t number)
{
    const input_timeline *timeline = &collection->timeline;
    site_list *sites = &collection->sites;
    const double z = (point.z + collection->values.increase) * collection->values.factor;
    reading_record record = {0, line->time, isnan(line->value) ? z : line->value};
    if (sites->count >= KPI_MAX_STATIONS)
        return FAIL(
            "With the lines there are more places than the limit of %d. Select fewer with -where.",
            KPI_MAX_STATIONS);
    char id[40];
    snprintf(id, sizeof id, "%s%zu", line->is_border ? INPUT_BORDER_ID : "line point ", number);
    if (!sites_add(sites, NULL, id, (station_position){point.x + 0.0, point.y + 0.0}, &record.site))
        return false;
    sites->entries[record.site].is_used = true;
    if (!line->is_border || !collection->timed_path)
        return add_record(collection, record);
    for (record.time = 0; record.time < timeline->texts.count; record.time++)
        if (timeline->entries[record.time].is_needed && !add_record(collection, record))
            return false;
    return true;
}

/* `area` is left alone without a value on the border. */
static bool add_border(reading_collection *collection, double *area)
{
    const input_options *options = collection->options;
    if (!options->read_border)
        return true;
    if (collection->tagg == GATHER_SUM && options->border_value != 0)
        return FAIL(
            "-border_value would be summed with the readings. Give 0, or sum them before the fit.");
    OGRGeometryH border = options->read_border(options->region_context, collection->frame.crs);
    const bool ok = border && add_parts(&collection->lines, border,
                                        (valued_line){NULL, 0, options->border_value, true});
    *area = ok ? OGR_G_Area(border) : *area;
    OGR_G_DestroyGeometry(border);
    return ok;
}

bool lines_sample(reading_collection *collection)
{
    const line_list *lines = &collection->lines;
    const size_t own_lines = lines->count;
    line_walk walk = {.collection = collection};
    double border_area = INFINITY, spacing = 0;
    size_t counts[2] = {0}; /* on lines, and on the border */
    bool ok = add_border(collection, &border_area) &&
              (lines->count == 0 || choose_spacing(&walk, border_area, &spacing));
    for (const valued_line *line = lines->items; ok && line && line < lines->items + lines->count;
         line++) {
        ok = walk_line(&walk, line->shape, spacing);
        for (size_t i = 0; ok && i < walk.count; i++)
            ok = add_reading(collection, line, walk.points[i], ++counts[line->is_border]);
    }
    CPLFree(walk.points);
    lines_free(&collection->lines);
    const char *unit = collection->frame.turn > 0 ? "degrees" : "map units";
    if (counts[0] > 0)
        report_note(collection->report,
                    "Took %zu points along %zu line%s as readings, about %.3g %s apart.", counts[0],
                    own_lines, plural_s(own_lines), spacing, unit);
    if (counts[1] > 0)
        report_note(collection->report,
                    "Took %zu points along the border as readings of %g, about %.3g %s apart.",
                    counts[1], collection->options->border_value, spacing, unit);
    return ok;
}
