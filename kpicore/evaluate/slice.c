#include "evaluate/slice.h"

#include "base/status.h"

#include <math.h>
#include <string.h>

#define SECONDS_PER_HOUR 3600

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static size_t variance_columns(const kpi_file *file)
{
    return kpi_section_items(&file->header, KPI_SECTION_KNOTS_X) - 4;
}

kpi_status kpi_slice_init(kpi_slice *slice, kpi_file *file, kpi_error *error)
{
    const kpi_step_layout *step = &file->step;
    const size_t variance_size = kpi_section_items(&file->header, KPI_SECTION_VARIANCE);
    const size_t columns = larger(step->net_columns, variance_columns(file));
    const size_t rows = larger(step->net_rows, variance_size / variance_columns(file));
    *slice = (kpi_slice){
        .file = file,
        .time = NAN,
        .net = KPI_NEW(double, larger(step->net_columns * step->net_rows, variance_size)),
        .amplitudes = KPI_NEW(double, file->header.key_count),
        .row_stamps = KPI_NEW(uint64_t, rows),
        .block_stamps = KPI_NEW(uint64_t, file->header.key_count / KPI_KEY_BLOCK + 1),
        .scratch = KPI_NEW(double, larger(columns, KPI_KEY_BLOCK))};
    return slice->net && slice->amplitudes && slice->row_stamps && slice->block_stamps &&
                   slice->scratch
               ? KPI_OK
               : KPI_NO_MEMORY(error);
}

void kpi_slice_free(kpi_slice *slice)
{
    free(slice->net);
    free(slice->amplitudes);
    free(slice->row_stamps);
    free(slice->block_stamps);
    free(slice->scratch);
    *slice = (kpi_slice){0};
}

static uint64_t step_offset(const kpi_slice *slice, size_t blended)
{
    return slice->file->steps_offset + (slice->blend.first + blended) * slice->file->step.size;
}

static kpi_status add_numbers(kpi_slice *slice, uint64_t offset, size_t count, size_t width,
                              double weight, double *sums, kpi_error *error)
{
    KPI_TRY(kpi_pages_read(&slice->file->pages, offset, slice->scratch, count, width, error));
    const float *floats = slice->scratch;
    const double *doubles = slice->scratch;
    for (size_t i = 0; i < count; i++)
        sums[i] += weight * (width == sizeof(float) ? floats[i] : doubles[i]);
    return KPI_OK;
}

/* Blends the numbers that lie `within` each step's record. */
static kpi_status blend_numbers(kpi_slice *slice, uint64_t within, size_t count, size_t width,
                                double *sums, kpi_error *error)
{
    memset(sums, 0, count * sizeof *sums);
    for (size_t k = 0; k < slice->blend.count; k++)
        KPI_TRY(add_numbers(slice, step_offset(slice, k) + within, count, width,
                            slice->blend.weights[k], sums, error));
    return KPI_OK;
}

static kpi_status blend_gaps(kpi_slice *slice, size_t first, size_t count, kpi_error *error)
{
    double *shares = slice->amplitudes + first;
    memset(shares, 0, count * sizeof *shares);
    for (size_t k = 0; k < slice->blend.count; k++) {
        uint8_t bits[KPI_KEY_BLOCK / 8];
        const uint64_t offset = step_offset(slice, k) + slice->file->step.gaps + first / 8;
        KPI_TRY(kpi_pages_read(&slice->file->pages, offset, bits, (count + 7) / 8, 1, error));
        for (size_t i = 0; i < count; i++)
            shares[i] += slice->blend.weights[k] * ((bits[i / 8] >> i % 8) & 1);
    }
    return KPI_OK;
}

kpi_status kpi_slice_select(kpi_slice *slice, const double *times, double time, kpi_blend_kind kind,
                            kpi_error *error)
{
    if (time == slice->time && kind == slice->kind)
        return KPI_OK;
    const kpi_file *file = slice->file;
    slice->stamp++;
    slice->time = NAN;
    slice->kind = kind;
    slice->net_columns = kind == KPI_BLEND_LINEAR ? variance_columns(file) : file->step.net_columns;
    kpi_blend_at(times, kpi_section_items(&file->header, KPI_SECTION_TIMES), time, kind,
                 &slice->blend);
    for (size_t k = 0; kind == KPI_BLEND_RATE && k < slice->blend.count; k++)
        slice->blend.weights[k] *= SECONDS_PER_HOUR;
    double head[3];
    KPI_TRY(blend_numbers(slice, 0, 3, sizeof(double), head, error));
    slice->head = (kpi_step_head){head[0], head[1], head[2]};
    slice->time = time;
    return KPI_OK;
}

static kpi_status load_row(kpi_slice *slice, size_t row, kpi_error *error)
{
    const kpi_file *file = slice->file;
    const size_t count = slice->net_columns, first = row * count;
    if (slice->kind != KPI_BLEND_LINEAR)
        return blend_numbers(slice, file->step.net + first * file->step.net_width, count,
                             file->step.net_width, slice->net + first, error);
    memset(slice->net + first, 0, count * sizeof(double));
    return add_numbers(
        slice, kpi_section_offset(&file->header, KPI_SECTION_VARIANCE) + first * sizeof(float),
        count, sizeof(float), 1, slice->net + first, error);
}

kpi_status kpi_slice_need_rows(kpi_slice *slice, size_t first, kpi_error *error)
{
    for (size_t row = first; row < first + 4; row++) {
        if (slice->row_stamps[row] != slice->stamp)
            KPI_TRY(load_row(slice, row, error));
        slice->row_stamps[row] = slice->stamp;
    }
    return KPI_OK;
}

kpi_status kpi_slice_load_block(kpi_slice *slice, size_t block, kpi_error *error)
{
    const size_t first = block * KPI_KEY_BLOCK, left = slice->file->header.key_count - first;
    const size_t count = left < KPI_KEY_BLOCK ? left : KPI_KEY_BLOCK;
    KPI_TRY(slice->kind == KPI_BLEND_LINEAR
                ? blend_gaps(slice, first, count, error)
                : blend_numbers(slice, slice->file->step.amplitudes + first * sizeof(double), count,
                                sizeof(double), slice->amplitudes + first, error));
    slice->block_stamps[block] = slice->stamp;
    return KPI_OK;
}
