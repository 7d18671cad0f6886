/* Packs fitted batches into the steps' records, and checks them against the readings. */
#include "fit/output/step_records.h"

#include "base/order.h"
#include "base/parallel.h"
#include "base/status.h"
#include "fit/output/step_surfaces.h"
#include "format/packing.h"
#include "model/kinds.h"

#include <string.h>

#define FEWEST_STEPS 4
#define NODE_VALUES_A_BATCH ((size_t)6 << 20) /* 48 MiB; tiles are solved anew for each batch */

/* Of a step's range; packing moves no control point by more. */
#define PACKING_SLACK 0.01

typedef struct {
    kpi_batch batch;
    uint8_t *records;
    double *rows; /* one row of the net for each step */
} share;

typedef struct {
    const kpi_job *job;
    kpi_progress *progress; /* where one batch at a time has all threads; else NULL */
    share shares[KPI_MAX_THREADS];
} wave;

static uint8_t *put_doubles(uint8_t *to, const void *numbers, size_t size)
{
    memcpy(to, numbers, size);
    kpi_little_endian(to, size / sizeof(double), sizeof(double));
    return to + size;
}

void kpi_pack_step_head(const kpi_job *job, size_t step, const double *levels, uint8_t *record)
{
    kpi_step_head head = {.variance = job->analysis.variances[step]};
    for (size_t field = 0; field < job->analysis.field_count && field < KPI_MAX_FIELDS; field++)
        head.levels[field] = levels[field];
    record = put_doubles(record, &head, sizeof head);
    for (size_t k = 0; k < job->term_count; k++) {
        kpi_slope slope = job->fitted[k]->slopes[step];
        if (job->terms[k].field >= kpi_traits_of_kind(job->response.kind)->variance_fields)
            slope.variance = 0;
        record = put_doubles(record, &slope, sizeof slope);
    }
}

static void pack_nets(const kpi_job *job, share *part)
{
    const kpi_step_layout *layout = &job->layout;
    const size_t steps = part->batch.steps, columns = layout->stored_columns;
    for (size_t row = 0; row < layout->field_count * layout->net_rows; row++) {
        const double *points = part->batch.fields[row / layout->net_rows].net +
                               row % layout->net_rows * layout->net_columns * steps;
        for (size_t i = 0; i < columns; i++) {
            for (size_t s = 0; s < steps; s++)
                part->rows[s * columns + i] = points[i * steps + s];
        }
        for (size_t s = 0; s < steps; s++)
            kpi_pack_net_row(part->rows + s * columns, columns, job->header.net_width,
                             part->records + s * layout->size + layout->nets +
                                 row * layout->row_size);
    }
}

/* The value that the model has at a key. */
static double value_at(const kpi_job *job, const kpi_batch *batch, size_t key, size_t s)
{
    const size_t station = job->region.keys[key], at = key * batch->steps + s;
    double fields[KPI_MAX_FIELDS] = {0};
    for (size_t f = 0; f < job->analysis.field_count; f++) {
        const kpi_field_batch *own = &batch->fields[f];
        const double amplitude =
            job->header.method == KPI_METHOD_PATCH ? own->targets[at] - own->surface[at] : 0;
        fields[f] = own->ranges[s].level + own->surface[at] + amplitude +
                    kpi_terms_effect(&job->analysis.fields[f].terms, station, batch->first + s);
    }
    const double value = kpi_link_value(job->response.kind, &job->header.ramp, fields);
    return kpi_clamp(value, job->response.lower_bound, job->response.upper_bound);
}

static void pack_key(const kpi_job *job, kpi_batch *batch, size_t key, size_t s, uint8_t *record)
{
    const kpi_step_layout *layout = &job->layout;
    const kpi_reading_code *code = &job->header.readings;
    const size_t station = job->region.keys[key], step = batch->first + s;
    const kpi_readings *met =
        kpi_meets_suspect(job, station, step) ? job->input.readings : &job->analysis.kept.readings;
    const double reading = met->values[station * met->step_count + step];
    const double value = value_at(job, batch, key, s);
    const double residual = kpi_difference(job->response.kind, value, reading);
    if (fabs(residual) > batch->quality.largest_error)
        batch->quality.largest_error = fabs(residual);
    kpi_pack_reading(code, isnan(reading) ? value : reading,
                     record + layout->keys + key * code->width);
    record[layout->gaps + key / 8] |= (uint8_t)((isnan(reading) != 0) << key % 8);
    for (size_t k = 0, rank = 0; rank < layout->varying_count; k++) {
        if (!job->fitted[k]->varies)
            continue;
        const double u = kpi_term_u(job->fitted[k], station, step);
        put_doubles(record + layout->varying + (rank++ * job->region.key_count + key) * sizeof u,
                    &u, sizeof u);
    }
}

/* A surface lies within its net's limits and its largest patches. */
static bool may_reach_bounds(const kpi_job *job, const kpi_batch *batch, size_t s)
{
    const kpi_field_batch *own = &batch->fields[0];
    const kpi_step_range *range = &own->ranges[s];
    double least = 0, most = 0;
    for (size_t at = s; at < job->region.key_count * batch->steps; at += batch->steps) {
        least = KPI_LESSER(least, own->targets[at] - own->surface[at]);
        most = KPI_GREATER(most, own->targets[at] - own->surface[at]);
    }
    const double slack = PACKING_SLACK * range->span;
    return range->level - range->below + least - slack < job->response.lower_bound ||
           range->level + range->span + range->above + most + slack > job->response.upper_bound;
}

static kpi_status fit_share(void *context, size_t item, kpi_error *error)
{
    wave *work = context;
    const kpi_job *job = work->job;
    share *part = &work->shares[item];
    kpi_batch *batch = &part->batch;
    const bool bounded = isfinite(job->response.lower_bound) || isfinite(job->response.upper_bound);
    KPI_TRY(kpi_batch_fit(batch, job, work->progress, error));
    memset(part->records, 0, batch->steps * job->layout.size);
    pack_nets(job, part);
    for (size_t key = 0; key < job->region.key_count; key++) {
        for (size_t s = 0; s < batch->steps; s++)
            pack_key(job, batch, key, s, part->records + s * job->layout.size);
    }
    for (size_t s = 0; s < batch->steps; s++) {
        const double levels[] = {batch->fields[0].ranges[s].level,
                                 batch->fields[1].ranges[s].level};
        kpi_pack_step_head(job, batch->first + s, levels, part->records + s * job->layout.size);
        if (bounded && !batch->quality.may_reach_bounds)
            batch->quality.may_reach_bounds = may_reach_bounds(job, batch, s);
    }
    return KPI_OK;
}

static bool reserve_share(const kpi_job *job, share *part)
{
    const size_t steps = part->batch.steps;
    part->records = kpi_allocate(steps, job->layout.size);
    part->rows = kpi_allocate(steps * job->layout.net_columns, sizeof(double));
    return part->records && part->rows && kpi_batch_reserve(&part->batch, job, steps);
}

static kpi_status write_waves(kpi_job *job, wave *work, kpi_error *error)
{
    const size_t total = job->input.readings->step_count;
    const size_t affordable =
        KPI_LESSER(NODE_VALUES_A_BATCH / job->kriging.node_count, KPI_MOST_BATCH_STEPS);
    const size_t length = KPI_GREATER(affordable, FEWEST_STEPS);
    const bool alone = total <= length || affordable < FEWEST_STEPS;
    const size_t threads = alone ? 1 : (size_t)job->network.threads;
    const double start = job->progress.end;
    work->progress = alone ? &job->progress : NULL;
    for (size_t next = 0; next < total;) {
        size_t count = 0;
        for (; count < threads && next < total; count++) {
            share *part = &work->shares[count];
            part->batch.first = next;
            part->batch.steps = KPI_LESSER(length, total - next);
            next += part->batch.steps;
            if (!part->records && !reserve_share(job, part))
                return KPI_NO_MEMORY(error);
        }
        KPI_TRY(kpi_progress_stage(
            &job->progress, 1 - (1 - start) * (double)(total - next) / (double)total, error));
        KPI_TRY(kpi_parallel((int)threads, count, fit_share, work, error));
        for (const share *part = work->shares; part < work->shares + count; part++)
            KPI_TRY(kpi_writer_add(&job->writer, part->records,
                                   part->batch.steps * job->layout.size, 1, error));
    }
    return kpi_progress_stage(&job->progress, 1, error);
}

kpi_status kpi_write_steps(kpi_job *job, kpi_error *error)
{
    wave *work = KPI_NEW(wave, 1);
    if (!work)
        return KPI_NO_MEMORY(error);
    work->job = job;
    const kpi_status status = write_waves(job, work, error);
    for (share *part = work->shares; part < work->shares + KPI_MAX_THREADS; part++) {
        const kpi_quality *own = &part->batch.quality;
        job->quality.largest_error = fmax(job->quality.largest_error, own->largest_error);
        job->quality.largest_stray = fmax(job->quality.largest_stray, own->largest_stray);
        job->quality.may_reach_bounds |= own->may_reach_bounds;
        kpi_batch_free(&part->batch);
        free(part->records);
        free(part->rows);
    }
    free(work);
    return status;
}
