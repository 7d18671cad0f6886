/* Finds and unpacks the parts of a step's record. */
#include "format/step_reader.h"

#include "base/status.h"
#include "format/file_header.h"
#include "format/packing.h"

#define KEYS_AT_ONCE 512

static kpi_status read_part(kpi_file *file, size_t step, uint64_t within, void *numbers,
                            size_t count, size_t width, kpi_error *error)
{
    const uint64_t record = file->header.offsets[KPI_SECTION_STEPS] + step * file->step.size;
    return kpi_pages_read(&file->pages, record + within, numbers, count, width, error);
}

kpi_status kpi_read_step_head(kpi_file *file, size_t step, kpi_step_head *head, kpi_slope *slopes,
                              kpi_error *error)
{
    double numbers[3];
    KPI_TRY(read_part(file, step, 0, numbers, 3, sizeof(double), error));
    if (file->header.version > 1) {
        *head = (kpi_step_head){numbers[0], {numbers[1], numbers[2]}};
        return read_part(file, step, sizeof *head, slopes, 3 * file->term_count, sizeof(double),
                         error);
    }
    *head = (kpi_step_head){numbers[2], {numbers[0], 0}};
    if (file->term_count > 0)
        slopes[0] = (kpi_slope){numbers[1], numbers[1], 0};
    return KPI_OK;
}

kpi_status kpi_add_step_rows(kpi_file *file, size_t step, size_t first, size_t count, double weight,
                             double *sums, kpi_error *error)
{
    const kpi_step_layout *layout = &file->step;
    for (size_t row = first; row < first + count; row++, sums += layout->net_columns) {
        KPI_TRY(read_part(file, step, layout->nets + row * layout->row_size, file->row_bytes,
                          layout->row_size, 1, error));
        kpi_add_net_row(file->row_bytes, layout->stored_columns, file->header.net_width, weight,
                        sums);
        for (size_t i = layout->stored_columns; i < layout->net_columns; i++)
            sums[i] = sums[i - layout->stored_columns];
    }
    return KPI_OK;
}

kpi_status kpi_read_step_keys(kpi_file *file, size_t step, size_t first, size_t count,
                              double *values, kpi_error *error)
{
    const kpi_reading_code *code = &file->header.readings;
    uint8_t bytes[KEYS_AT_ONCE * sizeof(double)];
    for (size_t done = 0; done < count; done += KEYS_AT_ONCE) {
        const size_t part = count - done < KEYS_AT_ONCE ? count - done : KEYS_AT_ONCE;
        KPI_TRY(read_part(file, step, file->step.keys + (first + done) * code->width, bytes,
                          part * code->width, 1, error));
        kpi_unpack_readings(code, bytes, part, values + done);
    }
    return KPI_OK;
}

kpi_status kpi_read_step_term(kpi_file *file, size_t step, size_t rank, size_t first, size_t count,
                              double *values, kpi_error *error)
{
    const uint64_t number = (uint64_t)rank * file->header.key_count + first;
    return read_part(file, step, file->step.varying + number * sizeof(double), values, count,
                     sizeof(double), error);
}

kpi_status kpi_read_step_gaps(kpi_file *file, size_t step, size_t first, size_t count, double *gaps,
                              kpi_error *error)
{
    uint8_t bits = 0;
    for (size_t key = first; key < first + count; key++) {
        if (key == first || key % 8 == 0)
            KPI_TRY(read_part(file, step, file->step.gaps + key / 8, &bits, 1, 1, error));
        *gaps++ = (bits >> key % 8) & 1;
    }
    return KPI_OK;
}

static kpi_status read_words(kpi_file *file, kpi_section section, size_t first, size_t count,
                             uint32_t *words, kpi_error *error)
{
    return kpi_pages_read(&file->pages, file->header.offsets[section] + first * sizeof *words,
                          words, count, sizeof *words, error);
}

kpi_status kpi_add_variance_row(kpi_file *file, size_t step, size_t row, double weight,
                                void *scratch, double *sums, kpi_error *error)
{
    const kpi_header *header = &file->header;
    const bool is_own = header->sizes[KPI_SECTION_VARIANCE_RUNS] > 0;
    const kpi_section section = is_own ? KPI_SECTION_VARIANCE_NETS : KPI_SECTION_VARIANCE;
    const size_t width = is_own ? KPI_VARIANCE_WIDTH : sizeof(float);
    const size_t columns = kpi_section_items(header, KPI_SECTION_KNOTS_X) - 4;
    const uint64_t rows = kpi_section_items(header, KPI_SECTION_KNOTS_Y) - 4;
    const size_t size = kpi_net_row_size(columns, width);
    uint32_t net = 0;
    if (is_own)
        KPI_TRY(read_words(file, KPI_SECTION_VARIANCE_RUNS, step, 1, &net, error));
    if (net >= header->sizes[section] / (rows * size))
        return KPI_DAMAGED(error, "a step lacks its variance");
    KPI_TRY(kpi_pages_read(&file->pages, header->offsets[section] + (net * rows + row) * size,
                           scratch, size, 1, error));
    kpi_add_net_row(scratch, columns, width, weight, sums);
    return KPI_OK;
}

static kpi_status read_moving_patches(kpi_file *file, uint64_t first, size_t count,
                                      kpi_moving_run *run, kpi_error *error)
{
    const kpi_header *header = &file->header;
    const size_t size = kpi_moving_patch_size(header);
    uint8_t bytes[sizeof(kpi_moving_patch)];
    if (!(run->items = KPI_NEW(kpi_moving_patch, count)))
        return KPI_NO_MEMORY(error);
    for (kpi_moving_patch *patch = run->items; patch < run->items + count; patch++, first++) {
        KPI_TRY(kpi_pages_read(&file->pages,
                               header->offsets[KPI_SECTION_MOVING_PATCHES] + first * size, bytes,
                               size, 1, error));
        kpi_moving_patch_decode(bytes, header->field_count, patch);
        if (!kpi_is_coordinate(patch->x) || !kpi_is_coordinate(patch->y) ||
            !(patch->x_radius > 0 && patch->y_radius > 0))
            return KPI_DAMAGED(error, "a patch is malformed");
        run->tallest = patch->y_radius > run->tallest ? patch->y_radius : run->tallest;
    }
    return KPI_OK;
}

kpi_status kpi_read_moving_run(kpi_file *file, size_t first, size_t count, kpi_moving_run *run,
                               kpi_error *error)
{
    const kpi_header *header = &file->header;
    if (first >= run->first && first + count <= run->first + run->count)
        return KPI_OK;
    kpi_moving_run_free(run);
    uint32_t *starts = run->starts = KPI_NEW(uint32_t, count + 1);
    if (!starts)
        return KPI_NO_MEMORY(error);
    const size_t before = first > 0; /* the end of the step before is this one's start */
    KPI_TRY(read_words(file, KPI_SECTION_MOVING_ENDS, first - before, count + before,
                       starts + 1 - before, error));
    const uint32_t start = starts[0];
    for (size_t k = count; k > 0; k--) {
        if (starts[k] < starts[k - 1] || (uint64_t)starts[k] * kpi_moving_patch_size(header) >
                                             header->sizes[KPI_SECTION_MOVING_PATCHES])
            return KPI_DAMAGED(error, "its patches do not match its steps");
        starts[k] -= start;
    }
    starts[0] = 0;
    KPI_TRY(read_moving_patches(file, start, starts[count], run, error));
    run->first = first;
    run->count = count;
    return KPI_OK;
}

void kpi_moving_run_free(kpi_moving_run *run)
{
    free(run->starts);
    free(run->items);
    *run = (kpi_moving_run){0};
}
