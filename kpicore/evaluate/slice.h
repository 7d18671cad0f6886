/* The coefficients of one instant. Each part is read and blended when it is first asked for, so a
 * small window touches a small part of the file. */
#ifndef KPI_SLICE_H
#define KPI_SLICE_H

#include "evaluate/time_spline.h"
#include "format/model_file.h"

#define KPI_KEY_BLOCK 64

typedef struct {
    kpi_file *file;
    uint64_t stamp; /* changes with the instant, for all that is derived from the slice */
    double time;
    kpi_blend_kind kind; /* the linear kind holds the variance net and the keys' gaps */
    kpi_blend blend;
    kpi_step_head head;

    size_t net_columns; /* of the current kind */
    double *net, *amplitudes;
    uint64_t *row_stamps, *block_stamps;
    void *scratch;
} kpi_slice;

kpi_status kpi_slice_init(kpi_slice *slice, kpi_file *file, kpi_error *error);
void kpi_slice_free(kpi_slice *slice);

kpi_status kpi_slice_select(kpi_slice *slice, const double *times, double time, kpi_blend_kind kind,
                            kpi_error *error);

/* Makes net[row * net_columns ...] valid for four rows from `first`. */
kpi_status kpi_slice_need_rows(kpi_slice *slice, size_t first, kpi_error *error);

kpi_status kpi_slice_load_block(kpi_slice *slice, size_t block, kpi_error *error);

/* Makes amplitudes[key] valid. */
static inline kpi_status kpi_slice_need_key(kpi_slice *slice, size_t key, kpi_error *error)
{
    const size_t block = key / KPI_KEY_BLOCK;
    return slice->block_stamps[block] == slice->stamp ? KPI_OK
                                                      : kpi_slice_load_block(slice, block, error);
}

#endif
