/* The distribution of a reading at a place, given the estimate and its standard error there:
 *
 *     residual(estimate, reading) = spread x quantile(class of the estimate, normal score)
 *
 * The spread is 0 where the standard error is, so at a reading every quantile is that reading. */
#ifndef KPI_DISTRIBUTION_H
#define KPI_DISTRIBUTION_H

#include "format/error_model.h"
#include "model/kinds.h"

typedef enum {
    KPI_RESIDUAL_OF_VALUES = 0,
    KPI_RESIDUAL_OF_LOGS,
    KPI_RESIDUAL_OF_ROOTS, /* a root below 0 is dry */
    KPI_RESIDUAL_OF_ANGLES
} kpi_residual_form;

kpi_residual_form kpi_residual_form_of(kpi_kind kind);

typedef struct {
    const kpi_error_model *errors;
    kpi_residual_form form;
    double lower_bound, upper_bound;
    const kpi_kernels *kernels;
} kpi_distribution;

/* A run of places. The three functions below replace the standard errors by their results. */
typedef struct {
    size_t count;
    const double *estimates;
    double *stddevs;
} kpi_estimates;

/* The quantiles at a normal score for each place, or at `score` for all if `scores` is NULL. */
void kpi_find_quantiles(const kpi_distribution *law, kpi_estimates run, const float *scores,
                        double score);
void kpi_find_means(const kpi_distribution *law, kpi_estimates run);
/* The probability of a reading below `limit`, or with `or_at` of one that is at most that. */
void kpi_find_shares_below(const kpi_distribution *law, kpi_estimates run, double limit,
                           bool or_at);

/* Turns standard errors into spreads in place, and gives the keys by which classes are found. */
void kpi_find_spreads(const kpi_distribution *law, const double *estimates, double *spreads,
                      double *keys, size_t count);
double kpi_residual_of(kpi_residual_form form, double estimate, double reading);

/* Brings degrees into [0, 360). */
static inline double kpi_within_circle(double degrees)
{
    const double turned = degrees - 360 * floor(degrees / 360);
    return turned >= 360 ? 0 : turned;
}

/* The standard normal distribution function, and its inverse. */
double kpi_normal_share(double score);
double kpi_normal_score(double share);

#endif
