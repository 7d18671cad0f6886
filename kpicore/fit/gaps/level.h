/* The level that all stations share, as a random walk in time that each step observes with an
 * error. So a step with few readings leans on the steps around it. */
#ifndef KPI_LEVEL_H
#define KPI_LEVEL_H

#include <stddef.h>

/* Variances are in units of the passing field's sill. The arrays have a number for each step. */
typedef struct {
    size_t steps;
    const double *times;  /* NULL makes the steps independent */
    double *observations; /* any number where the precision is 0 */
    double *precisions;

    /* What else is known of that sill: a sum of squares, and its degrees of freedom. */
    double squares, freedom;

    double log_rate; /* of the variance that the level gains in an average interval */
    double sill;
    double *means, *variances; /* given all steps */
} kpi_level;

/* Sets the last four by maximum likelihood, with Kalman's filter and the smoother of Rauch, Tung
 * and Striebel. */
void kpi_level_fit(kpi_level *level);

/* Replaces a row of `width` numbers for each step, taken as observations of as many levels, by
 * their innovations, which are independent and have variance 1. `state` is room for a row. */
void kpi_level_whiten(const kpi_level *level, double *rows, size_t width, double *state);

#endif
