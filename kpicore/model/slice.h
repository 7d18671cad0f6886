/* The coefficients of one instant, or of a sum over steps. Each part is read and blended when it is
 * first asked for, so a small window touches a small part of the file. */
#ifndef KPI_SLICE_H
#define KPI_SLICE_H

#include "format/step_reader.h"
#include "model/model_geometry.h"
#include "model/time_spline.h"

typedef struct {
    kpi_file *file;
    kpi_geometry *geometry;
    uint64_t stamp; /* changes with the blend, for all that is derived from the slice */
    kpi_blend blend;
    bool of_variance; /* it holds the variance net, and the keys' shares of gaps */
    kpi_step_head head;
    kpi_slope *slopes, *step_slopes; /* blended, and room for those of one step */

    size_t net_columns, net_rows;
    size_t rows_at_once, keys_at_once;
    double *net;
    double (*keys)[KPI_MAX_FIELDS]; /* the patches' amplitudes */
    uint64_t *row_stamps, *block_stamps, *key_stamps;
    double *scratch;
    kpi_moving_run moving; /* read when it is needed */
} kpi_slice;

/* `slice` can be freed whatever the result. */
kpi_status kpi_slice_init(kpi_slice *slice, kpi_file *file, kpi_geometry *geometry,
                          kpi_error *error);
void kpi_slice_free(kpi_slice *slice);

kpi_status kpi_slice_select(kpi_slice *slice, const kpi_blend *blend, bool of_variance,
                            kpi_error *error);

/* Makes four rows of a field's net valid, from `first` on. */
kpi_status kpi_slice_need_rows(kpi_slice *slice, size_t field, size_t first, kpi_error *error);

static inline const double *kpi_slice_row(const kpi_slice *slice, size_t field, size_t row)
{
    return slice->net + (field * slice->net_rows + row) * slice->net_columns;
}

kpi_status kpi_slice_load_key(kpi_slice *slice, size_t key, kpi_error *error);

/* Makes keys[key] valid. The key must have a patch. */
static inline kpi_status kpi_slice_need_key(kpi_slice *slice, size_t key, kpi_error *error)
{
    return slice->key_stamps[key] == slice->stamp ? KPI_OK : kpi_slice_load_key(slice, key, error);
}

#endif
