/* Blends the steps' records, and derives each patch's amplitude from its station's reading. */
#include "model/slice.h"

#include "base/order.h"
#include "base/status.h"
#include "format/step_reader.h"
#include "model/kinds.h"
#include "model/term_shape.h"

#include <string.h>

/* A blend of few steps stays in the page cache, and is read in small pieces. A longer one comes
 * from the file on every pass, so each pass takes several pages of a step. */
#define FEW_KEYS 16
#define MANY_KEYS 4096
#define MANY_BYTES 16384

static size_t variance_columns(const kpi_file *file)
{
    return kpi_section_items(&file->header, KPI_SECTION_KNOTS_X) - 4;
}

kpi_status kpi_slice_init(kpi_slice *slice, kpi_file *file, kpi_geometry *geometry,
                          kpi_error *error)
{
    const kpi_step_layout *step = &file->step;
    const size_t keys = file->header.key_count, step_rows = step->field_count * step->net_rows;
    const size_t variance_rows = kpi_section_items(&file->header, KPI_SECTION_KNOTS_Y) - 4;
    const size_t variance_size = variance_rows * variance_columns(file);
    const size_t scratch = (KPI_MAX_FIELDS + 1) * KPI_LESSER(keys, MANY_KEYS);
    *slice = (kpi_slice){
        .file = file,
        .geometry = geometry,
        .slopes = KPI_NEW(kpi_slope, 2 * file->term_count),
        .net = KPI_NEW(double, KPI_GREATER(step->net_columns * step_rows, variance_size)),
        .keys = kpi_allocate(keys, sizeof *slice->keys),
        .row_stamps = KPI_NEW(uint64_t, KPI_GREATER(step_rows, variance_rows)),
        .block_stamps = KPI_NEW(uint64_t, keys / FEW_KEYS + 1),
        .key_stamps = KPI_NEW(uint64_t, keys),
        .scratch = KPI_NEW(double, KPI_GREATER(scratch, variance_columns(file)))};
    if (!slice->slopes || !slice->net || !slice->keys || !slice->row_stamps ||
        !slice->block_stamps || !slice->key_stamps || !slice->scratch)
        return KPI_NO_MEMORY(error);
    slice->step_slopes = slice->slopes + file->term_count;
    return KPI_OK;
}

void kpi_slice_free(kpi_slice *slice)
{
    free(slice->slopes);
    free(slice->net);
    free(slice->keys);
    free(slice->row_stamps);
    free(slice->block_stamps);
    free(slice->key_stamps);
    free(slice->scratch);
    kpi_moving_run_free(&slice->moving);
    *slice = (kpi_slice){0};
}

static bool same_blend(const kpi_blend *a, const kpi_blend *b)
{
    bool same = a->first == b->first && a->count == b->count && a->selection == b->selection;
    if (same && a->selection)
        return a->serial == b->serial;
    for (size_t k = 0; same && k < a->count; k++)
        same = a->weights[k] == b->weights[k];
    return same;
}

static kpi_status blend_heads(kpi_slice *slice, const kpi_blend *blend, kpi_error *error)
{
    slice->head = (kpi_step_head){0};
    memset(slice->slopes, 0, slice->file->term_count * sizeof *slice->slopes);
    for (size_t k = 0; k < blend->count; k++) {
        const double weight = kpi_blend_weight(blend, k);
        kpi_step_head head;
        KPI_TRY(kpi_read_step_head(slice->file, kpi_blend_step(blend, k), &head, slice->step_slopes,
                                   error));
        slice->head.variance += weight * head.variance;
        for (size_t field = 0; field < KPI_MAX_FIELDS; field++)
            slice->head.levels[field] += weight * head.levels[field];
        for (size_t term = 0; term < slice->file->term_count; term++) {
            slice->slopes[term].inner += weight * slice->step_slopes[term].inner;
            slice->slopes[term].outer += weight * slice->step_slopes[term].outer;
            slice->slopes[term].variance += weight * slice->step_slopes[term].variance;
        }
    }
    return KPI_OK;
}

kpi_status kpi_slice_select(kpi_slice *slice, const kpi_blend *blend, bool of_variance,
                            kpi_error *error)
{
    if (of_variance == slice->of_variance && same_blend(blend, &slice->blend))
        return KPI_OK;
    const kpi_file *file = slice->file;
    const bool is_long = blend->count > (size_t)2 * KPI_TIME_REACH;
    slice->stamp++;
    slice->blend.count = 0;
    slice->of_variance = of_variance;
    slice->net_columns = of_variance ? variance_columns(file) : file->step.net_columns;
    slice->net_rows = file->step.net_rows;
    slice->rows_at_once = is_long ? 1 + MANY_BYTES / file->step.row_size : 1;
    slice->keys_at_once = is_long ? MANY_KEYS : FEW_KEYS;
    KPI_TRY(blend_heads(slice, blend, error));
    slice->blend = *blend;
    return KPI_OK;
}

static kpi_status load_variance_row(kpi_slice *slice, size_t row, kpi_error *error)
{
    const kpi_blend *blend = &slice->blend;
    const bool is_common = slice->file->header.sizes[KPI_SECTION_VARIANCE_RUNS] == 0;
    double *sums = slice->net + row * slice->net_columns, total = 0;
    memset(sums, 0, slice->net_columns * sizeof *sums);
    for (size_t k = 0; k < blend->count; k++)
        total += kpi_blend_weight(blend, k);
    for (size_t k = 0; k < (is_common ? 1 : blend->count); k++)
        KPI_TRY(kpi_add_variance_row(slice->file, blend->first + k, row,
                                     is_common ? 1 : kpi_blend_weight(blend, k) / total,
                                     slice->scratch, sums, error));
    slice->row_stamps[row] = slice->stamp;
    return KPI_OK;
}

static kpi_status blend_rows_around(kpi_slice *slice, size_t row, kpi_error *error)
{
    const size_t first = row - row % slice->rows_at_once;
    const size_t left = slice->file->step.field_count * slice->net_rows - first;
    const size_t count = KPI_LESSER(left, slice->rows_at_once);
    double *sums = slice->net + first * slice->net_columns;
    memset(sums, 0, count * slice->net_columns * sizeof *sums);
    for (size_t k = 0; k < slice->blend.count; k++)
        KPI_TRY(kpi_add_step_rows(slice->file, kpi_blend_step(&slice->blend, k), first, count,
                                  kpi_blend_weight(&slice->blend, k), sums, error));
    for (size_t i = first; i < first + count; i++)
        slice->row_stamps[i] = slice->stamp;
    return KPI_OK;
}

kpi_status kpi_slice_need_rows(kpi_slice *slice, size_t field, size_t first, kpi_error *error)
{
    first += field * slice->net_rows;
    for (size_t row = first; row < first + 4; row++) {
        if (slice->row_stamps[row] != slice->stamp)
            KPI_TRY(
                (slice->of_variance ? load_variance_row : blend_rows_around)(slice, row, error));
    }
    return KPI_OK;
}

static kpi_status take_out_varying_terms(kpi_slice *slice, size_t step, size_t first,
                                         const kpi_field_run *run, kpi_error *error)
{
    kpi_file *file = slice->file;
    double *u = slice->scratch + KPI_MAX_FIELDS * run->count;
    kpi_step_head head;
    KPI_TRY(kpi_read_step_head(file, step, &head, slice->step_slopes, error));
    for (size_t k = 0, rank = 0; k < file->term_count; k++) {
        const kpi_term *term = &file->terms[k];
        if (!kpi_term_varies(term, file->layers))
            continue;
        KPI_TRY(kpi_read_step_term(file, step, rank++, first, run->count, u, error));
        for (size_t i = 0; i < run->count; i++)
            run->fields[term->field][i] -= kpi_term_effect(term, &slice->step_slopes[k], u[i]);
    }
    return KPI_OK;
}

static kpi_status read_keys(kpi_slice *slice, size_t step, size_t first, const kpi_field_run *run,
                            kpi_error *error)
{
    kpi_file *file = slice->file;
    const kpi_kind_traits *traits = kpi_traits_of_kind((kpi_kind)file->header.kind);
    if (slice->of_variance)
        return kpi_read_step_gaps(file, step, first, run->count, run->fields[0], error);
    KPI_TRY(kpi_read_step_keys(file, step, first, run->count, run->fields[0], error));
    if (traits->to_fields)
        traits->to_fields(run);
    return file->step.varying_count ? take_out_varying_terms(slice, step, first, run, error)
                                    : KPI_OK;
}

static kpi_status blend_keys(kpi_slice *slice, size_t block, kpi_error *error)
{
    const size_t first = block * slice->keys_at_once, left = slice->file->header.key_count - first;
    const size_t count = KPI_LESSER(left, slice->keys_at_once);
    const size_t fields = slice->of_variance ? 1 : slice->file->step.field_count;
    const kpi_field_run run = {count, {slice->scratch, slice->scratch + count}};
    memset(slice->keys + first, 0, count * sizeof *slice->keys);
    for (size_t k = 0; k < slice->blend.count; k++) {
        const double weight = kpi_blend_weight(&slice->blend, k);
        KPI_TRY(read_keys(slice, kpi_blend_step(&slice->blend, k), first, &run, error));
        for (size_t field = 0; field < fields; field++) {
            for (size_t i = 0; i < count; i++)
                slice->keys[first + i][field] += weight * run.fields[field][i];
        }
    }
    slice->block_stamps[block] = slice->stamp;
    return KPI_OK;
}

/* Sums as a pixel does, so that the two cancel. */
static double weigh_four(const double *weights, const double *values)
{
    return (weights[0] * values[0] + weights[1] * values[1]) +
           (weights[2] * values[2] + weights[3] * values[3]);
}

/* No patch reaches another key, so an amplitude is just what all else leaves of the reading. */
static kpi_status leave_amplitudes(kpi_slice *slice, size_t key, kpi_error *error)
{
    const kpi_file *file = slice->file;
    const kpi_key_basis *basis = kpi_geometry_key_basis(slice->geometry, key);
    double *amplitudes = slice->keys[key];
    for (size_t field = 0; field < file->step.field_count; field++)
        KPI_TRY(kpi_slice_need_rows(slice, field, basis->y_span, error));
    for (size_t k = 0; k < file->term_count; k++) {
        const kpi_term *term = &file->terms[k];
        const double u = slice->geometry->key_terms[k * file->header.key_count + key];
        if (!kpi_term_varies(term, file->layers))
            amplitudes[term->field] -= kpi_term_effect(term, &slice->slopes[k], u);
    }
    for (size_t field = 0; field < file->step.field_count; field++) {
        double lines[4];
        for (size_t j = 0; j < 4; j++)
            lines[j] = weigh_four(basis->x_weights,
                                  kpi_slice_row(slice, field, basis->y_span + j) + basis->x_span);
        amplitudes[field] -= slice->head.levels[field] + weigh_four(basis->y_weights, lines);
    }
    return KPI_OK;
}

kpi_status kpi_slice_load_key(kpi_slice *slice, size_t key, kpi_error *error)
{
    const size_t block = key / slice->keys_at_once;
    if (slice->block_stamps[block] != slice->stamp)
        KPI_TRY(blend_keys(slice, block, error));
    if (!slice->of_variance && slice->file->header.version > 1)
        KPI_TRY(leave_amplitudes(slice, key, error));
    slice->key_stamps[key] = slice->stamp;
    return KPI_OK;
}
