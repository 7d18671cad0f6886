/* Finds and unpacks the parts of a step's record. */
#include "format/step_reader.h"

#include "base/status.h"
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
