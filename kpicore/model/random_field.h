/* A standard normal field over space and time that is a pure function of the member's number: the
 * sum of quadratic B-spline nets at a few scales, whose points come from a hash of their indices.
 */
#ifndef KPI_RANDOM_FIELD_H
#define KPI_RANDOM_FIELD_H

#include "format/error_model.h"
#include "model/kernels.h"

#define KPI_TAPS 3 /* the points that act on a place, along one axis */

typedef struct {
    uint32_t member;
    size_t step;
    double onward; /* the share of the way to the next step */
} kpi_draw;

typedef struct {
    const kpi_error_model *errors;
    const kpi_header *header;
    const kpi_columns *columns;
    uint64_t columns_stamp;
    kpi_draw draw;
    double time_weights[KPI_TIME_SCALES], step_weights[2];

    /* Rows of the nets at every column: row j of a scale is in slot j mod 3. */
    int64_t held_rows[KPI_SPACE_SCALES][KPI_TAPS];
    float *lines;
    size_t capacity;
} kpi_random_field;

/* `field` must be zeroed before its first start. It borrows the three structs. */
kpi_status kpi_random_field_start(kpi_random_field *field, const kpi_error_model *errors,
                                  const kpi_header *header, const kpi_columns *columns,
                                  kpi_draw draw, kpi_error *error);
void kpi_random_field_free(kpi_random_field *field);

/* The field at each column of the run, until the next call. */
const float *kpi_random_field_row(kpi_random_field *field, const kpi_kernels *kernels, double y,
                                  kpi_run run);

/* The correlation of one scale, at a distance in its cells or a lag in steps. */
double kpi_space_scale_correlation(double cells);
double kpi_time_scale_correlation(int scale, double lag);

/* The finaliser of SplitMix64: each bit of the result depends on every bit of the key. */
static inline uint64_t kpi_hash(uint64_t key)
{
    key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9U;
    key = (key ^ key >> 27) * 0x94d049bb133111ebU;
    return key ^ key >> 31;
}

#endif
