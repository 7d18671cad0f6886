/* An open model file whose header has been checked. */
#ifndef KPI_MODEL_FILE_H
#define KPI_MODEL_FILE_H

#include "format/file_checks.h"
#include "format/page_reader.h"

typedef struct {
    kpi_pages pages;
    kpi_header header;
    size_t layer_count, term_count;
    kpi_layer *layers;
    kpi_term *terms;
    kpi_step_layout step;
    uint8_t *row_bytes; /* room for one row of a net */
} kpi_file;

/* How many fields a kind has; 0 for an unknown one. */
typedef size_t (*kpi_field_counter)(uint32_t kind);

/* `file` must be zeroed but for its pages' source, and can be closed whatever the result. */
kpi_status kpi_file_open(kpi_file *file, kpi_field_counter count_fields, kpi_error *error);
void kpi_file_close(kpi_file *file);

static inline bool kpi_file_has_error_model(const kpi_file *file)
{
    return file->header.sizes[KPI_SECTION_ERROR_MODEL] > 0;
}

/* Reads cells of an embedded layer, counted from its first. */
kpi_status kpi_file_read_cells(kpi_file *file, size_t layer, uint64_t first, size_t count,
                               float *cells, kpi_error *error);

/* Allocates a copy of a section, followed by a zero byte. Returns NULL and sets `status` on
 * failure, and does nothing once `status` tells of one, so that calls can follow each other. */
void *kpi_file_load(kpi_file *file, kpi_section section, kpi_status *status, kpi_error *error);

#endif
