/* Cuts a zone and the border along the same lines. Between two levels at which either has a vertex
 * both are trapezoids, so the line halfway gives their area exactly. */
#include "model/zone_strokes.h"

#include "base/order.h"
#include "base/status.h"

#include <float.h>

/* A patch is about two spans wide, and four samples across it already sum it exactly. */
#define SAMPLES_PER_SPAN 5
/* Taking a cell's centre for its part of the zone errs by under 1 / 32^2 of the zone's range. */
#define FEWEST_SAMPLES 32
#define MOST_SAMPLES 2048 /* 32 MB of weights, and as much of pixels */
#define STROKES_PER_SAMPLE 4
/* A ragged outline has so many levels that a choice of them serves as well. */
#define MOST_LEVELS 4096

typedef struct {
    kpi_model *model;
    const kpi_raster *areas;
    kpi_outline outline;
    kpi_box box;
    double first_shift; /* the zone meets the border in `turns` turns of longitude from this one */
    int turns;
    double whole, covered;
    kpi_strokes *strokes;
} sweep;

double kpi_ground_area(const kpi_model *model, const kpi_raster *areas, double x, double y)
{
    double area = NAN;
    if (areas && kpi_raster_sample(areas, 0, x, y, &area, NULL) == KPI_OK && area > 0)
        return area;
    return fabs(kpi_ground_length(&model->geometry, &model->file.header, 0, x, y) *
                kpi_ground_length(&model->geometry, &model->file.header, 1, x, y));
}

size_t kpi_samples_across(const kpi_model *model, const kpi_box *box, int axis)
{
    const kpi_knots *knots = axis ? &model->geometry.y : &model->geometry.x;
    const double from = axis ? box->y_min : box->x_min, to = axis ? box->y_max : box->x_max;
    double wanted = SAMPLES_PER_SPAN * (double)(kpi_span(knots, to) - kpi_span(knots, from) + 1);
    for (size_t i = 0; i < model->covariate_count; i++) {
        const kpi_covariate_info *info = &model->layers[i].info;
        if (info->is_used && info->has_raster)
            wanted =
                fmax(wanted, (to - from) / (axis ? info->grid.cell_height : info->grid.cell_width));
    }
    return (size_t)fmin(fmax(ceil(wanted), FEWEST_SAMPLES), MOST_SAMPLES);
}

/* By Gauss's rule of two points. */
static double area_of(const sweep *job, const kpi_box *box)
{
    const double x = (box->x_min + box->x_max) / 2, y = (box->y_min + box->y_max) / 2;
    const double half = (box->x_max - box->x_min) / 2, aside = half / sqrt(3);
    return half * (box->y_max - box->y_min) *
           (kpi_ground_area(job->model, job->areas, x - aside, y) +
            kpi_ground_area(job->model, job->areas, x + aside, y));
}

static kpi_status add_stroke(sweep *job, kpi_box box, kpi_error *error)
{
    kpi_strokes *strokes = job->strokes;
    if (strokes->count == strokes->capacity) {
        const size_t capacity = 2 * strokes->capacity + 256;
        kpi_box *boxes = realloc(strokes->boxes, capacity * sizeof *boxes);
        if (!boxes)
            return KPI_NO_MEMORY(error);
        strokes->boxes = boxes;
        strokes->capacity = capacity;
    }
    strokes->boxes[strokes->count++] = box;
    job->covered += area_of(job, &box);
    return KPI_OK;
}

/* Adds the parts of the box that the border's stretches hold. Those may overlap. */
static kpi_status add_covered(sweep *job, kpi_box box, const kpi_stretch *inside, size_t count,
                              kpi_error *error)
{
    for (size_t i = 0; i < count && inside[i].from < box.x_max; i++) {
        kpi_box part = box;
        part.x_min = KPI_GREATER(box.x_min, inside[i].from);
        part.x_max = KPI_LESSER(box.x_max, inside[i].to);
        if (part.x_max > part.x_min) {
            KPI_TRY(add_stroke(job, part, error));
            box.x_min = part.x_max;
        }
    }
    return KPI_OK;
}

static kpi_status cut_between(sweep *job, double bottom, double top, kpi_error *error)
{
    const double y = (bottom + top) / 2;
    size_t own_count, inside_count;
    const kpi_stretch *own = kpi_outline_cut(&job->outline, y, &own_count);
    const kpi_stretch *inside = kpi_outline_cut(&job->model->geometry.outline, y, &inside_count);
    double reached = -INFINITY;
    for (size_t i = 0; i < own_count; i++) {
        const kpi_box box = {KPI_GREATER(own[i].from, reached), bottom, own[i].to, top};
        if (box.x_max <= box.x_min)
            continue;
        reached = box.x_max;
        job->whole += area_of(job, &box);
        for (int turn = 0; turn < job->turns; turn++) {
            const double shift = job->first_shift + turn * job->model->info.x_period;
            const kpi_box moved = {box.x_min + shift, bottom, box.x_max + shift, top};
            KPI_TRY(add_covered(job, moved, inside, inside_count, error));
        }
    }
    return KPI_OK;
}

/* Whether an edge of the border may meet the zone, and starts at a level that the zone has. */
static bool starts_beside(const sweep *job, const double *from, const double *to)
{
    const double last_shift = job->first_shift + (job->turns - 1) * job->model->info.x_period;
    return from[1] > job->box.y_min && from[1] < job->box.y_max &&
           fmax(from[0], to[0]) >= job->box.x_min + job->first_shift &&
           fmin(from[0], to[0]) <= job->box.x_max + last_shift;
}

/* The levels of the zone's vertices and of the border's beside it, rising. For free(). */
static double *list_levels(const sweep *job, size_t *count)
{
    const kpi_outline *border = &job->model->geometry.outline;
    const size_t own = kpi_border_vertices(&job->outline.border);
    size_t in_strip;
    const uint32_t *edges = kpi_strips_at(&border->strips, job->box.y_min, &in_strip);
    const uint32_t *last = kpi_strips_at(&border->strips, job->box.y_max, &in_strip);
    const size_t edge_count = (size_t)(last - edges) + in_strip;
    double *levels = KPI_NEW(double, own + KPI_LESSER(edge_count, MOST_LEVELS));
    if (!levels)
        return NULL;
    for (*count = 0; *count < own; ++*count)
        levels[*count] = job->outline.border.xy[2 * *count + 1];
    for (size_t i = 0; i < edge_count; i += 1 + edge_count / MOST_LEVELS) {
        const double *from = border->border.xy + 2 * (size_t)edges[i];
        if (starts_beside(job, from, border->border.xy + 2 * (size_t)border->following[edges[i]]))
            levels[(*count)++] = from[1];
    }
    qsort(levels, *count, sizeof *levels, kpi_by_number);
    return levels;
}

static kpi_status cut_in_strokes(sweep *job, double bottom, double top, double height,
                                 kpi_error *error)
{
    const size_t count = top > bottom ? (size_t)ceil((top - bottom) / height) : 0;
    for (size_t i = 0; i < count; i++)
        KPI_TRY(cut_between(job, bottom + (top - bottom) * (double)i / (double)count,
                            bottom + (top - bottom) * (double)(i + 1) / (double)count, error));
    return KPI_OK;
}

/* Beyond the border only the zone's area matters, so strokes there may be thicker. */
static kpi_status cut_at_levels(sweep *job, const double *levels, size_t count, kpi_error *error)
{
    const kpi_box *region = &job->model->file.header.box;
    kpi_box shared = job->box;
    shared.y_min = fmax(shared.y_min, region->y_min);
    shared.y_max = fmin(shared.y_max, region->y_max);
    const double samples = (double)kpi_samples_across(job->model, &shared, 1);
    const double thin = (shared.y_max - shared.y_min) / (STROKES_PER_SAMPLE * samples);
    const double thick = (job->box.y_max - job->box.y_min) / (STROKES_PER_SAMPLE * FEWEST_SAMPLES);
    const size_t stride = 1 + count / MOST_LEVELS;
    for (size_t i = 0; i + 1 < count; i += stride) {
        const double bottom = levels[i], top = levels[KPI_LESSER(i + stride, count - 1)];
        const double low = fmin(fmax(shared.y_min, bottom), top);
        const double high = fmin(fmax(shared.y_max, bottom), top);
        KPI_TRY(cut_in_strokes(job, bottom, low, thick, error));
        KPI_TRY(cut_in_strokes(job, low, high, thin, error));
        KPI_TRY(cut_in_strokes(job, high, top, thick, error));
    }
    return KPI_OK;
}

static kpi_status count_turns(sweep *job, kpi_error *error)
{
    const kpi_box *region = &job->model->file.header.box, *box = &job->box;
    const double period = job->model->info.x_period;
    if (period == 0) {
        job->turns = box->x_max > region->x_min && box->x_min < region->x_max;
        return KPI_OK;
    }
    if (box->x_max - box->x_min > 2 * period || region->x_max - region->x_min > 2 * period)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "a zone goes more than twice around the globe; check its CRS");
    const double first = ceil((region->x_min - box->x_max) / period);
    job->first_shift = first * period;
    job->turns = (int)(floor((region->x_max - box->x_min) / period) - first) + 1;
    return KPI_OK;
}

kpi_status kpi_strokes_of_zone(kpi_model *model, const kpi_border *zone, const kpi_raster *areas,
                               kpi_strokes *strokes, kpi_error *error)
{
    const kpi_box *region = &model->file.header.box;
    sweep job = {.model = model, .areas = areas, .box = kpi_border_box(zone), .strokes = strokes};
    *strokes = (kpi_strokes){0};
    KPI_TRY(count_turns(&job, error));
    const double shared_height =
        fmin(job.box.y_max, region->y_max) - fmax(job.box.y_min, region->y_min);
    if (job.turns == 0 || shared_height < FLT_MIN)
        return KPI_OK;
    size_t count = 0;
    kpi_status status = kpi_outline_build(&job.outline, zone, error);
    double *levels = status == KPI_OK ? list_levels(&job, &count) : NULL;
    if (status == KPI_OK)
        status = levels ? cut_at_levels(&job, levels, count, error) : KPI_NO_MEMORY(error);
    free(levels);
    kpi_outline_free(&job.outline);
    /* Rounding must not make a zone that lies within the border seem to leave it. */
    if (job.covered > 0)
        strokes->share = job.covered > job.whole * (1 - 1e-9) ? 1 : job.covered / job.whole;
    return status;
}
