/* An open model file whose header has been checked. */
#ifndef KPI_MODEL_FILE_H
#define KPI_MODEL_FILE_H

#include "format/page_reader.h"

typedef struct {
    kpi_pages pages;
    kpi_header header;
    kpi_step_layout step;
    uint64_t steps_offset;
} kpi_file;

/* `file` must be zeroed but for its pages' source. */
kpi_status kpi_file_open(kpi_file *file, kpi_error *error);

/* Allocates a copy of a section, followed by a zero byte. Returns NULL and sets `status` on
 * failure, and does nothing once `status` tells of one, so that calls can follow each other. */
void *kpi_file_load(kpi_file *file, kpi_section section, kpi_status *status, kpi_error *error);

bool kpi_grid_is_valid(const kpi_grid *grid, int32_t longest_side);

/* Small enough that differences and their products stay finite. */
static inline bool kpi_is_coordinate(double number)
{
    return number >= -1e15 && number <= 1e15;
}

#endif
