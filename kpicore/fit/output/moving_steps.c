/* Places each step's patches, then fits its nets and what they leave of its readings. */
#include "fit/output/moving_steps.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/output/error_surface.h"
#include "fit/output/step_records.h"
#include "format/file_header.h"
#include "format/packing.h"

#include <string.h>

#define NODES_A_WAVE 50000 /* for each thread: about a tenth of a second */

/* Plane and region have room for one step's keys. */
typedef struct {
    kpi_plane plane;
    kpi_region region;
    kpi_listed_place *places;
} placing;

static kpi_status take_keys(const kpi_job *job, size_t step, placing *own, kpi_error *error)
{
    const kpi_readings *readings = job->input.readings;
    const kpi_reading_list *list = &job->moving->found.list;
    size_t count = 0;
    for (size_t i = list->events.starts[step]; i < list->events.starts[step + 1]; i++) {
        if (list->is_inside[i] && !isnan(list->events.usable[i]))
            own->places[count++] = (kpi_listed_place){readings->y[i], readings->x[i], (uint32_t)i};
    }
    qsort(own->places, count, sizeof *own->places, kpi_by_listed_place);
    for (const kpi_listed_place *at = own->places; at < own->places + count; at++) {
        if (at > own->places && kpi_by_listed_place(at - 1, at) == 0)
            return KPI_FAIL(error, KPI_ERR_DATA,
                            "%.80s and %.80s share a position in step %zu; merge those readings",
                            readings->ids[at[-1].reading], readings->ids[at->reading], step + 1);
        own->region.key_x[at - own->places] = at->x;
        own->region.key_y[at - own->places] = at->y;
    }
    own->region.key_count = count;
    return KPI_OK;
}

static kpi_status place_steps(const kpi_job *job, placing *own, kpi_error *error)
{
    kpi_moving_fit *moving = job->moving;
    for (size_t step = 0; step < job->input.readings->step_count; step++) {
        KPI_TRY(take_keys(job, step, own, error));
        KPI_TRY(kpi_plane_place_patches(&own->plane, &own->region, &job->earth, error));
        for (size_t k = 0; k < own->plane.patch_count; k++) {
            const kpi_patch *patch = &own->plane.patches[k];
            const uint32_t reading = own->places[own->plane.patch_keys[k]].reading;
            /* Until it is written, a patch has its reading's number for its station. The radii are
             * rounded down, so that they reach no other reading. */
            moving->patches[moving->patch_count++] =
                (kpi_moving_patch){.x = patch->x,
                                   .y = patch->y,
                                   .reading = job->input.readings->values[reading],
                                   .x_radius = nextafterf((float)patch->x_radius, 0),
                                   .y_radius = nextafterf((float)patch->y_radius, 0),
                                   .station = reading};
        }
        moving->ends[step] = (uint32_t)moving->patch_count;
    }
    return KPI_OK;
}

static kpi_status place_patches(const kpi_job *job, kpi_error *error)
{
    kpi_moving_fit *moving = job->moving;
    const kpi_event_list *events = &moving->found.list.events;
    size_t most = 0;
    for (size_t step = 0; step < events->step_count; step++)
        most = KPI_GREATER(most, events->starts[step + 1] - events->starts[step]);
    placing own = {job->plane, job->region, KPI_NEW(kpi_listed_place, most)};
    own.plane.patches = KPI_NEW(kpi_patch, 2 * most);
    own.plane.patch_keys = KPI_NEW(uint32_t, 2 * most);
    own.plane.key_bases = KPI_NEW(kpi_key_basis, most);
    own.region.key_x = KPI_NEW(double, most);
    own.region.key_y = KPI_NEW(double, most);
    moving->patches = KPI_NEW(kpi_moving_patch, (job->region.period > 0 ? 2 : 1) * events->count);
    moving->ends = KPI_NEW(uint32_t, events->step_count);
    const kpi_status status = own.places && own.plane.patches && own.plane.patch_keys &&
                                      own.plane.key_bases && own.region.key_x && own.region.key_y &&
                                      moving->patches && moving->ends
                                  ? place_steps(job, &own, error)
                                  : KPI_NO_MEMORY(error);
    free(own.places);
    free(own.plane.patches);
    free(own.plane.patch_keys);
    free(own.plane.key_bases);
    free(own.region.key_x);
    free(own.region.key_y);
    return status;
}

kpi_status kpi_plan_moving_steps(kpi_job *job, kpi_error *error)
{
    kpi_moving_fit *moving = job->moving;
    kpi_plane *plane = &job->plane;
    const size_t steps = job->input.readings->step_count;
    KPI_TRY(place_patches(job, error));
    job->least_local_sill = 1;
    job->region.key_count = plane->patch_count = 0;
    KPI_TRY(kpi_variance_nets_reserve(&job->step_variances, plane, steps, steps, error));
    for (uint32_t step = 0; step < steps; step++)
        job->step_variances.of_step[step] = step;
    kpi_place *nodes = KPI_NEW(kpi_place, plane->node_count);
    if (!nodes)
        return KPI_NO_MEMORY(error);
    kpi_earth_places(&job->earth, plane->node_x, plane->node_y, plane->node_count,
                     job->network.places[0], nodes);
    return kpi_step_kriging_plan(&moving->kriging, &moving->found, nodes, plane->x.node_count,
                                 plane->y.node_count, error);
}

/* Leaves the net as a reader will find it. */
static void pack_net(const kpi_job *job, double *net, uint8_t *bytes)
{
    const kpi_step_layout *layout = &job->layout;
    const size_t stored = layout->stored_columns;
    for (size_t row = 0; row < layout->net_rows; row++, bytes += layout->row_size) {
        double *points = net + row * layout->net_columns;
        kpi_pack_net_row(points, stored, job->header.net_width, bytes);
        memset(points, 0, stored * sizeof *points);
        kpi_add_net_row(bytes, stored, job->header.net_width, 1, points);
        memcpy(points + stored, points, (layout->net_columns - stored) * sizeof *points);
    }
}

/* Returns by how much the model then misses the reading. */
static double set_amplitudes(const kpi_job *job, size_t step, const double *levels,
                             const double *nets, kpi_moving_patch *patch)
{
    const size_t i = patch->station, points = job->layout.net_columns * job->layout.net_rows;
    const kpi_key_basis basis =
        kpi_key_basis_at(&job->plane.x.knots, &job->plane.y.knots, job->input.readings->x[i],
                         job->input.readings->y[i]);
    double fields[KPI_MAX_FIELDS];
    kpi_fields_of_reading(job->response.kind, patch->reading, fields);
    for (size_t f = 0; f < job->analysis.field_count; f++) {
        double surface;
        kpi_key_basis_apply(&basis, job->layout.net_columns, 1, nets + f * points, &surface);
        surface += levels[f] + kpi_terms_effect(&job->analysis.fields[f].terms, i, step);
        patch->amplitudes[f] = fields[f] - surface;
        fields[f] = surface + patch->amplitudes[f];
    }
    patch->station = job->moving->found.list.events.events[i].sensor;
    const double value = kpi_clamp(kpi_link_value(job->response.kind, &job->header.ramp, fields),
                                   job->response.lower_bound, job->response.upper_bound);
    return fabs(kpi_difference(job->response.kind, value, patch->reading));
}

typedef struct {
    double largest_error, map_variance;
} step_quality;

typedef struct {
    const kpi_job *job;
    size_t first;
    uint8_t *records;
    step_quality *steps;
    size_t sample_count, sample[KPI_MAP_SAMPLE]; /* of the nodes */
} wave;

static kpi_status fit_surfaces(const wave *work, size_t item, double *nodes, kpi_error *error)
{
    const kpi_job *job = work->job;
    const kpi_moving_fit *moving = job->moving;
    const kpi_step_layout *layout = &job->layout;
    const size_t step = work->first + item, count = job->plane.node_count;
    const size_t points = layout->net_columns * layout->net_rows;
    uint8_t *record = work->records + item * layout->size;
    double levels[KPI_MAX_FIELDS] = {0}, *nets = nodes + (layout->field_count + 1) * count;
    KPI_TRY(kpi_krige_step(&moving->kriging, step, nodes, error));
    for (size_t f = 0; f < layout->field_count; f++, nodes += count) {
        levels[f] = nodes[0];
        for (size_t node = 0; node < count; node++)
            nodes[node] -= levels[f];
        KPI_TRY(kpi_plane_fit(&job->plane, 1, nodes, nets + f * points, error));
        pack_net(job, nets + f * points,
                 record + layout->nets + f * layout->net_rows * layout->row_size);
    }
    step_quality *own = &work->steps[step];
    for (size_t k = 0; k < work->sample_count; k++)
        own->map_variance += nodes[work->sample[k]] / (double)work->sample_count;
    kpi_pack_step_head(job, step, levels, record);
    for (size_t k = step ? moving->ends[step - 1] : 0; k < moving->ends[step]; k++) {
        kpi_moving_patch patch = moving->patches[k];
        own->largest_error =
            fmax(own->largest_error, set_amplitudes(job, step, levels, nets, &patch));
        kpi_moving_patch_encode(&patch, layout->field_count,
                                moving->bytes + k * kpi_moving_patch_size(&job->header));
    }
    return kpi_variance_nets_set(&job->step_variances, &job->plane, step, nodes, error);
}

static kpi_status fit_step(void *context, size_t item, kpi_error *error)
{
    const wave *work = context;
    const size_t arrays = 2 * work->job->layout.field_count + 1; /* a net has fewer points */
    double *nodes = KPI_NEW(double, arrays * work->job->plane.node_count);
    const kpi_status status = nodes ? fit_surfaces(work, item, nodes, error) : KPI_NO_MEMORY(error);
    free(nodes);
    return status;
}

/* Over the map, the error at left-out readings is larger or smaller as the variance is. */
static void sum_up(kpi_job *job, const step_quality *steps)
{
    const size_t total = job->input.readings->step_count;
    const double at_readings = job->moving->found.left_out_variance;
    double over_map = 0;
    for (size_t step = 0; step < total; step++) {
        job->quality.largest_error = fmax(job->quality.largest_error, steps[step].largest_error);
        over_map += steps[step].map_variance / (double)total;
    }
    job->map_rmse = job->analysis.loo_rmse *
                    (over_map > 0 && at_readings > 0 ? sqrt(over_map / at_readings) : 1);
    job->quality.may_reach_bounds = true;
}

kpi_status kpi_write_moving_steps(kpi_job *job, kpi_error *error)
{
    const size_t total = job->input.readings->step_count;
    const size_t length = (size_t)job->network.threads * (1 + NODES_A_WAVE / job->plane.node_count);
    wave work = {job, .records = kpi_allocate(length, job->layout.size),
                 .steps = KPI_NEW(step_quality, total)};
    job->progress.end = 1;
    kpi_status status = work.records && work.steps
                            ? kpi_sample_nodes(job, work.sample, &work.sample_count, error)
                            : KPI_NO_MEMORY(error);
    for (; status == KPI_OK && work.first < total; work.first += length) {
        const size_t count = KPI_LESSER(length, total - work.first);
        status = kpi_parallel(job->network.threads, count, fit_step, &work, error);
        if (status == KPI_OK)
            status = kpi_writer_add(&job->writer, work.records, count * job->layout.size, 1, error);
        if (status == KPI_OK)
            status = kpi_progress_advance(&job->progress,
                                          (double)count / (double)(total - work.first), error);
    }
    if (status == KPI_OK)
        sum_up(job, work.steps);
    free(work.records);
    free(work.steps);
    return status;
}

void kpi_moving_fit_free(kpi_moving_fit *moving)
{
    if (!moving)
        return;
    kpi_list_analysis_free(&moving->found);
    kpi_step_kriging_free(&moving->kriging);
    free(moving->patches);
    free(moving->ends);
    free(moving->bytes);
    free(moving);
}
