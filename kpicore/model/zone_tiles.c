/* Lays windows closely around a zone's strokes, and spreads the strokes over their pixels. The
 * pixels follow the zone's size and the model's detail, so no zone is too small for them. */
#include "model/zone_tiles.h"

#include "base/order.h"
#include "base/status.h"
#include "model/zone_strokes.h"

/* A window that the zone fills less is halved, so that islands and slivers get pixels of their own.
 * A triangle fills half of its window, and most catchments more than a third. */
#define LEAST_FILL 0.25
#define MOST_HALVINGS 6
/* A pixel outside the border hands its weight to one inside, at most this many pixels away. */
#define NEIGHBOURHOOD 2

typedef struct {
    kpi_model *model;
    const kpi_raster *areas;
    kpi_strokes strokes;
    kpi_tiles *tiles;
} tiling;

static bool clip(const kpi_box *box, const kpi_box *frame, kpi_box *part)
{
    *part = (kpi_box){KPI_GREATER(box->x_min, frame->x_min), KPI_GREATER(box->y_min, frame->y_min),
                      KPI_LESSER(box->x_max, frame->x_max), KPI_LESSER(box->y_max, frame->y_max)};
    return part->x_max > part->x_min && part->y_max > part->y_min;
}

/* Shrinks the frame to the strokes in it, and returns the share of it that they then fill. */
static double shrink(const kpi_strokes *strokes, kpi_box *frame)
{
    kpi_box part, box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    double area = 0;
    for (size_t i = 0; i < strokes->count; i++) {
        if (!clip(&strokes->boxes[i], frame, &part))
            continue;
        box = (kpi_box){KPI_LESSER(box.x_min, part.x_min), KPI_LESSER(box.y_min, part.y_min),
                        KPI_GREATER(box.x_max, part.x_max), KPI_GREATER(box.y_max, part.y_max)};
        area += (part.x_max - part.x_min) * (part.y_max - part.y_min);
    }
    *frame = box;
    return area > 0 ? area / ((box.x_max - box.x_min) * (box.y_max - box.y_min)) : 0;
}

static kpi_axis axis_over(double from, double to, size_t count)
{
    return (kpi_axis){
        .origin = from, .cell = (to - from) / (double)count, .stride = 1, .count = count};
}

/* The length of pixel `i` that lies between two places, which are counted in pixels. */
static double overlap(size_t i, double from, double to)
{
    return KPI_LESSER(to, (double)(i + 1)) - KPI_GREATER(from, (double)i);
}

static void spread(kpi_tile *tile, const kpi_box *stroke)
{
    const kpi_axis *columns = &tile->columns, *rows = &tile->rows;
    const double left = (stroke->x_min - columns->origin) / columns->cell;
    const double right = (stroke->x_max - columns->origin) / columns->cell;
    const double bottom = (stroke->y_min - rows->origin) / rows->cell;
    const double top = (stroke->y_max - rows->origin) / rows->cell;
    for (size_t j = (size_t)bottom; j < rows->count && (double)j < top; j++) {
        const double height = overlap(j, bottom, top);
        for (size_t i = (size_t)left; i < columns->count && (double)i < right; i++)
            tile->weights[j * columns->count + i] += height * overlap(i, left, right);
    }
}

static void put_on_the_ground(const tiling *job, kpi_tile *tile)
{
    const double cell = tile->columns.cell * tile->rows.cell;
    const bool varies_along_rows = job->areas || job->model->info.x_period == 0;
    for (size_t j = 0; j < tile->rows.count; j++) {
        double *weights = tile->weights + j * tile->columns.count, area = 0;
        for (size_t i = 0; i < tile->columns.count; i++) {
            if (weights[i] > 0 && (area == 0 || varies_along_rows))
                area = kpi_ground_area(job->model, job->areas, kpi_axis_place(&tile->columns, i),
                                       kpi_axis_place(&tile->rows, j));
            weights[i] *= cell * area;
        }
    }
}

static void mark_inside(kpi_outline *border, const kpi_tile *tile, bool *inside)
{
    for (size_t j = 0; j < tile->rows.count; j++) {
        size_t count, k = 0;
        const kpi_stretch *cut = kpi_outline_cut(border, kpi_axis_place(&tile->rows, j), &count);
        for (size_t i = 0; i < tile->columns.count; i++) {
            const double x = kpi_axis_place(&tile->columns, i);
            while (k < count && cut[k].to < x)
                k++;
            *inside++ = k < count && cut[k].from <= x;
        }
    }
}

static void hand_over(kpi_tile *tile, const bool *inside, size_t column, size_t row)
{
    const size_t width = tile->columns.count, own = row * width + column;
    size_t nearest = own;
    int least = INT32_MAX;
    for (int up = -NEIGHBOURHOOD; up <= NEIGHBOURHOOD; up++) {
        for (int along = -NEIGHBOURHOOD; along <= NEIGHBOURHOOD; along++) {
            const size_t i = column + (size_t)along, j = row + (size_t)up;
            if (i < width && j < tile->rows.count && inside[j * width + i] &&
                up * up + along * along < least) {
                least = up * up + along * along;
                nearest = j * width + i;
            }
        }
    }
    tile->weights[nearest] += tile->weights[own];
    tile->weights[own] = 0;
}

static kpi_status keep_within_border(kpi_model *model, kpi_tile *tile, kpi_error *error)
{
    const size_t width = tile->columns.count, height = tile->rows.count;
    bool *inside = kpi_allocate(height, width * sizeof *inside);
    if (!inside)
        return KPI_NO_MEMORY(error);
    mark_inside(&model->geometry.outline, tile, inside);
    for (size_t j = 0; j < height; j++) {
        for (size_t i = 0; i < width; i++) {
            if (!inside[j * width + i] && tile->weights[j * width + i] > 0)
                hand_over(tile, inside, i, j);
        }
    }
    free(inside);
    return KPI_OK;
}

static kpi_status add_tile(const tiling *job, const kpi_box *frame, kpi_error *error)
{
    kpi_tile *tile = &job->tiles->tiles[job->tiles->count++];
    tile->columns = axis_over(frame->x_min, frame->x_max, kpi_samples_across(job->model, frame, 0));
    tile->rows = axis_over(frame->y_min, frame->y_max, kpi_samples_across(job->model, frame, 1));
    tile->weights = KPI_NEW(double, tile->columns.count * tile->rows.count);
    if (!tile->weights)
        return KPI_NO_MEMORY(error);
    kpi_box part;
    for (size_t i = 0; i < job->strokes.count; i++) {
        if (clip(&job->strokes.boxes[i], frame, &part))
            spread(tile, &part);
    }
    put_on_the_ground(job, tile);
    return keep_within_border(job->model, tile, error);
}

static kpi_status cover(const tiling *job, kpi_box frame, int halvings, kpi_error *error)
{
    const double fill = shrink(&job->strokes, &frame);
    if (!(fill > 0))
        return KPI_OK;
    if (fill >= LEAST_FILL || halvings == MOST_HALVINGS)
        return add_tile(job, &frame, error);
    kpi_box first = frame, second = frame;
    if (frame.x_max - frame.x_min > frame.y_max - frame.y_min)
        first.x_max = second.x_min = (frame.x_min + frame.x_max) / 2;
    else
        first.y_max = second.y_min = (frame.y_min + frame.y_max) / 2;
    KPI_TRY(cover(job, first, halvings + 1, error));
    return cover(job, second, halvings + 1, error);
}

kpi_status kpi_tiles_of_zone(kpi_model *model, const kpi_border *zone, const kpi_raster *areas,
                             kpi_tiles *tiles, kpi_error *error)
{
    tiling job = {.model = model, .areas = areas, .tiles = tiles};
    *tiles = (kpi_tiles){.tiles = KPI_NEW(kpi_tile, 1 << MOST_HALVINGS)};
    if (!tiles->tiles)
        return KPI_NO_MEMORY(error);
    kpi_status status = kpi_strokes_of_zone(model, zone, areas, &job.strokes, error);
    if (status == KPI_OK)
        status = cover(&job, model->file.header.box, 0, error);
    tiles->share = job.strokes.share;
    free(job.strokes.boxes);
    return status;
}

void kpi_tiles_free(kpi_tiles *tiles)
{
    for (size_t i = 0; i < tiles->count; i++)
        free(tiles->tiles[i].weights);
    free(tiles->tiles);
    *tiles = (kpi_tiles){0};
}
