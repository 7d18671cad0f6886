/* How readings scatter about the estimate, as the section `dist` holds it: a run of f64. */
#ifndef KPI_ERROR_MODEL_H
#define KPI_ERROR_MODEL_H

#include <stdbool.h>

#define KPI_MOST_CLASSES 12

/* Quantiles are kept at the normal scores -4, -3.75, ..., 4. */
#define KPI_SCORES 33
#define KPI_SCORES_PER_UNIT 4
#define KPI_LARGEST_SCORE 4

#define KPI_SPACE_SCALES 4
#define KPI_SCALE_RATIO 3
#define KPI_TIME_SCALES 6

typedef struct {
    /* The errors' correlation: the shares of their variance at each scale, finest first. */
    double seed;
    double x_cell, y_cell; /* of the finest lattice, in the CRS; longitude as at the equator */
    double space_shares[KPI_SPACE_SCALES], time_shares[KPI_TIME_SCALES];

    /* Their distribution: the quantiles of the standardised residual, by class of the estimate. */
    double usual_spread; /* of square roots */
    double class_count, centres[KPI_MOST_CLASSES];
    double quantiles[KPI_MOST_CLASSES][KPI_SCORES];
} kpi_error_model;

static inline double kpi_score_at(int node)
{
    return (double)node / KPI_SCORES_PER_UNIT - KPI_LARGEST_SCORE;
}

/* A time scale lasts for 2 to this power steps. The last outlasts any series. */
static inline int kpi_time_scale_bits(int scale)
{
    static const int bits[KPI_TIME_SCALES] = {0, 2, 4, 6, 9, 50};
    return bits[scale];
}

/* One class of normal errors, and no correlation. */
void kpi_error_model_set_normal(kpi_error_model *errors);

bool kpi_error_model_is_valid(const kpi_error_model *errors);

#endif
