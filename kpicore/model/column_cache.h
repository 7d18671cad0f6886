/* All that depends only on where a window's columns lie, kept for every row and every band. */
#ifndef KPI_COLUMN_CACHE_H
#define KPI_COLUMN_CACHE_H

#include "model/model_geometry.h"

typedef enum {
    KPI_NO_DERIVATIVE,
    KPI_ALONG_X,
    KPI_ALONG_Y
} kpi_derivative;

/* Column i lies at origin + (offset + (first + i + 0.5) * stride) * cell + shift. With whole
 * offsets and a stride of 1 the inner sum is exact, so a cell's place is the same in any window. */
typedef struct {
    double origin, cell, offset, stride, shift;
    size_t first, count;
} kpi_axis;

static inline double kpi_axis_place(const kpi_axis *axis, size_t i)
{
    const double position = axis->offset + ((double)(axis->first + i) + 0.5) * axis->stride;
    return axis->origin + position * axis->cell + axis->shift;
}

/* Columns `from` up to `to`. */
typedef struct {
    size_t from, to;
} kpi_run;

/* Widens a run to whole vectors of 8, so that loops over it are aligned and leave no rest. */
static inline kpi_run kpi_run_padded(kpi_run run)
{
    return run.from == run.to ? run : (kpi_run){run.from & ~(size_t)7, (run.to + 7) & ~(size_t)7};
}

typedef struct {
    uint64_t stamp;
    kpi_run run;  /* padded, with weights of 0 */
    size_t start; /* of its weights in the pool */
} kpi_patch_columns;

typedef struct {
    kpi_axis axis;
    kpi_derivative derivative;
    uint64_t stamp; /* changes with the axis, for all that is derived from the columns */
    size_t capacity;
    double *x;

    bool has_basis;
    size_t first_span, span_count;
    size_t *span_starts; /* the first column of each span, and the end */
    int32_t *spans;      /* each column's */
    double *weights;     /* [k * axis.count + column] for the span's basis function k */

    kpi_patch_columns *patches;
    uint64_t pool_stamp;
    double *pool;
    size_t pool_used, pool_capacity;
} kpi_columns;

kpi_status kpi_columns_select(kpi_columns *columns, const kpi_axis *axis, kpi_derivative derivative,
                              kpi_error *error);
void kpi_columns_free(kpi_columns *columns);

/* The columns with from <= x <= to. */
kpi_run kpi_columns_between(const kpi_columns *columns, double from, double to);

kpi_status kpi_columns_need_basis(kpi_columns *columns, const kpi_geometry *geometry,
                                  kpi_error *error);

/* Makes patches[patch] valid until the next call. The basis must have been asked for. */
kpi_status kpi_columns_weigh_patch(kpi_columns *columns, const kpi_geometry *geometry, size_t patch,
                                   kpi_error *error);

#endif
