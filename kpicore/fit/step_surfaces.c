/* Fits the surfaces and writes them, a batch of steps on each thread, so that memory does not grow
 * with the length of the series. */
#include "base/parallel.h"
#include "base/status.h"
#include "fit/fit_state.h"

#include <string.h>

#define MOST_STEPS 32
#define FEWEST_STEPS 4
#define NODE_VALUES_A_BATCH ((size_t)4 << 20)

/* How far the kriged map, and a gap's estimate, may leave a step's readings, as a share of their
 * range. Kriging with a smooth variogram would otherwise run on freely beyond the last station. */
#define MARGIN 0.06

/* An estimate widens that range by what remains of it after this many of its standard errors, so
 * that a summit stays cold while its station is silent. */
#define DOUBT 3

/* Arrays have the step as their fastest index. Values are less their level and height effect. */
typedef struct {
    size_t first, steps;
    double levels[MOST_STEPS], half_ranges[MOST_STEPS], strays[MOST_STEPS];
    double *stations, *nodes, *keys, *surface, *net;
    uint8_t *records;
    kpi_quality quality;
} batch;

typedef struct {
    const kpi_job *job;
    kpi_step_layout layout;
    batch batches[KPI_MAX_THREADS];
} wave;

/* Leaves -half_range to half_range alone, and bends the rest to stay within the margin. */
static double limited(double value, double half_range)
{
    const double excess = fabs(value) - half_range, margin = 2 * MARGIN * half_range;
    if (excess <= 0)
        return value;
    return margin > 0 ? copysign(half_range + margin * tanh(excess / margin), value) : 0;
}

static double height_effect(const kpi_job *job, size_t station, size_t step)
{
    return job->network.heights ? job->analysis.slopes[step] * job->network.heights[station] : 0;
}

static double reading_at(const kpi_job *job, size_t station, size_t step)
{
    return job->readings->values[station * job->readings->step_count + step];
}

static void find_levels(const kpi_job *job, batch *part)
{
    double lows[MOST_STEPS], highs[MOST_STEPS];
    for (size_t s = 0; s < MOST_STEPS; s++) {
        lows[s] = INFINITY;
        highs[s] = -INFINITY;
    }
    for (size_t station = 0; station < job->network.count; station++) {
        const double *filled = job->analysis.filled + station * job->readings->step_count;
        const double doubt =
            DOUBT * sqrt(job->analysis.gap_variances[station] * job->analysis.mean_scale);
        for (size_t s = 0, step = part->first; s < part->steps; s++, step++) {
            const double value = filled[step] - height_effect(job, station, step);
            const double slack = isnan(reading_at(job, station, step)) ? doubt : 0;
            lows[s] = value + slack < lows[s] ? value + slack : lows[s];
            highs[s] = value - slack > highs[s] ? value - slack : highs[s];
        }
    }
    for (size_t s = 0; s < part->steps; s++) {
        part->levels[s] = (lows[s] + highs[s]) / 2;
        part->half_ranges[s] = (highs[s] - lows[s]) / 2;
    }
}

static void gather_stations(const kpi_job *job, batch *part)
{
    double *out = part->stations;
    for (size_t station = 0; station < job->network.count; station++) {
        const double *filled = job->analysis.filled + station * job->readings->step_count;
        for (size_t s = 0, step = part->first; s < part->steps; s++, step++, out++) {
            const double base = part->levels[s] + height_effect(job, station, step);
            if (isnan(reading_at(job, station, step))) {
                const double bounded =
                    fmin(fmax(filled[step], job->extremes.lower_bound), job->extremes.upper_bound);
                *out = limited(bounded - base, part->half_ranges[s]);
            } else {
                *out = filled[step] - base;
            }
        }
    }
    for (size_t key = 0; key < job->region.key_count; key++)
        memcpy(part->keys + key * part->steps, part->stations + job->region.keys[key] * part->steps,
               part->steps * sizeof(double));
}

/* Leaves the amplitudes in `keys`, and the whole surface's values at the keys in `surface`. */
static kpi_status fit_patches(const kpi_job *job, batch *part, kpi_error *error)
{
    KPI_TRY(kpi_plane_fit(&job->plane, part->steps, part->nodes, part->net, error));
    for (size_t key = 0; key < job->region.key_count; key++)
        kpi_key_basis_apply(&job->plane.key_bases[key], job->plane.x.knots.count, part->steps,
                            part->net, part->surface + key * part->steps);
    /* No patch reaches another key, so each amplitude is just what the net leaves over. */
    for (size_t i = 0; i < job->region.key_count * part->steps; i++) {
        part->keys[i] -= part->surface[i];
        part->surface[i] += part->keys[i];
    }
    return KPI_OK;
}

static kpi_status fit_mesh(const kpi_job *job, batch *part, kpi_error *error)
{
    KPI_TRY(kpi_mesh_plan_solve(&job->mesh, part->steps, part->nodes, part->keys, part->net,
                                part->strays, error));
    kpi_mesh_surface_at_keys(job, part->steps, part->net, part->surface);
    for (size_t s = 0; s < part->steps; s++) {
        if (part->half_ranges[s] > 0)
            part->quality.largest_stray =
                fmax(part->quality.largest_stray, part->strays[s] / (2 * part->half_ranges[s]));
    }
    return KPI_OK;
}

static void put_number(uint8_t *to, double number, size_t width)
{
    const float narrow = (float)number;
    if (width == sizeof narrow)
        memcpy(to, &narrow, sizeof narrow);
    else
        memcpy(to, &number, sizeof number);
}

static void pack_keys(const kpi_job *job, const kpi_step_layout *layout, batch *part)
{
    for (size_t key = 0; key < job->region.key_count; key++) {
        const size_t station = job->region.keys[key];
        for (size_t s = 0, step = part->first; s < part->steps; s++, step++) {
            uint8_t *record = part->records + s * layout->size;
            const double reading = reading_at(job, station, step);
            const double miss = fabs(part->levels[s] + part->surface[key * part->steps + s] +
                                     height_effect(job, station, step) - reading);
            if (miss > part->quality.largest_error)
                part->quality.largest_error = miss;
            if (layout->gaps > layout->amplitudes)
                put_number(record + layout->amplitudes + 8 * key, part->keys[key * part->steps + s],
                           8);
            record[layout->gaps + key / 8] |= (uint8_t)((isnan(reading) != 0) << key % 8);
        }
    }
}

static void pack_records(const kpi_job *job, const kpi_step_layout *layout, batch *part)
{
    const size_t points = layout->net_columns * layout->net_rows, width = layout->net_width;
    memset(part->records, 0, part->steps * layout->size);
    for (size_t point = 0; point < points; point++) {
        for (size_t s = 0; s < part->steps; s++)
            put_number(part->records + s * layout->size + layout->net + point * width,
                       part->net[point * part->steps + s], width);
    }
    pack_keys(job, layout, part);
    for (size_t s = 0, step = part->first; s < part->steps; s++, step++) {
        uint8_t *record = part->records + s * layout->size;
        const kpi_step_head head = {part->levels[s], job->analysis.slopes[step],
                                    job->analysis.scales[step]};
        memcpy(record, &head, sizeof head);
        kpi_little_endian(record, sizeof head / 8, 8);
        kpi_little_endian(record + layout->net, points, width);
        kpi_little_endian(record + layout->amplitudes, (layout->gaps - layout->amplitudes) / 8, 8);
    }
}

static kpi_status fit_batch(void *context, size_t item, kpi_error *error)
{
    wave *work = context;
    const kpi_job *job = work->job;
    batch *part = &work->batches[item];
    find_levels(job, part);
    gather_stations(job, part);
    kpi_kriging_apply(&job->kriging, part->steps, part->stations, part->nodes);
    for (size_t node = 0; node < job->kriging.node_count; node++) {
        double *values = part->nodes + node * part->steps;
        for (size_t s = 0; s < part->steps; s++)
            values[s] = limited(values[s], part->half_ranges[s]);
    }
    KPI_TRY(job->options->method == KPI_METHOD_MESH ? fit_mesh(job, part, error)
                                                    : fit_patches(job, part, error));
    pack_records(job, &work->layout, part);
    return KPI_OK;
}

static bool reserve_batch(const wave *work, size_t steps, batch *part)
{
    const kpi_job *job = work->job;
    const size_t points = work->layout.net_columns * work->layout.net_rows;
    part->stations = kpi_allocate(job->network.count * steps, sizeof(double));
    part->nodes = kpi_allocate(job->kriging.node_count * steps, sizeof(double));
    part->keys = kpi_allocate(job->region.key_count * steps, sizeof(double));
    part->surface = kpi_allocate(job->region.key_count * steps, sizeof(double));
    part->net = kpi_allocate(points * steps, sizeof(double));
    part->records = kpi_allocate(steps, work->layout.size);
    return part->stations && part->nodes && part->keys && part->surface && part->net &&
           part->records;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static kpi_status write_waves(kpi_job *job, wave *work, kpi_error *error)
{
    const size_t total = job->readings->step_count, threads = (size_t)job->network.threads;
    const size_t affordable = NODE_VALUES_A_BATCH / job->kriging.node_count;
    const size_t length =
        affordable < FEWEST_STEPS ? FEWEST_STEPS : smaller(affordable, MOST_STEPS);
    for (size_t next = 0; next < total;) {
        size_t count = 0;
        for (; count < threads && next < total; count++) {
            batch *part = &work->batches[count];
            part->first = next;
            part->steps = smaller(length, total - next);
            next += part->steps;
            if (!part->records && !reserve_batch(work, part->steps, part))
                return KPI_NO_MEMORY(error);
        }
        KPI_TRY(kpi_parallel((int)threads, count, fit_batch, work, error));
        for (const batch *part = work->batches; part < work->batches + count; part++)
            KPI_TRY(kpi_writer_add(&job->writer, part->records, part->steps * work->layout.size, 1,
                                   error));
        KPI_TRY(kpi_report_progress(job->options, 0.5 + 0.5 * (double)next / (double)total, error));
    }
    return KPI_OK;
}

kpi_status kpi_write_steps(kpi_job *job, kpi_error *error)
{
    wave *work = KPI_NEW(wave, 1);
    if (!work)
        return KPI_NO_MEMORY(error);
    work->job = job;
    work->layout = kpi_step_layout_of(&job->header);
    const kpi_status status = write_waves(job, work, error);
    for (batch *part = work->batches; part < work->batches + KPI_MAX_THREADS; part++) {
        job->quality.largest_error = fmax(job->quality.largest_error, part->quality.largest_error);
        job->quality.largest_stray = fmax(job->quality.largest_stray, part->quality.largest_stray);
        free(part->stations);
        free(part->nodes);
        free(part->keys);
        free(part->surface);
        free(part->net);
        free(part->records);
    }
    free(work);
    return status;
}
