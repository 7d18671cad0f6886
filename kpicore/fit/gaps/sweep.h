/* The sweep operator of regression. With R the members that report and M the others, `swept`
 * holds -inverse(K_RR), the kriging weights K_MR inverse(K_RR), and the covariance of M given R. A
 * station that comes or goes costs count^2. */
#ifndef KPI_SWEEP_H
#define KPI_SWEEP_H

#include "fit/gaps/subnetwork.h"

typedef struct {
    size_t count, changes;
    const double *covariances;
    double *swept;
    bool reports[KPI_MOST_MEMBERS];
    double ones[KPI_MOST_MEMBERS]; /* kpi_sweep_apply() of a vector of ones */
    double mean_precision;         /* 1' inverse(K_RR) 1 */
} kpi_sweep;

/* `room` is for count x count numbers. */
void kpi_sweep_start(kpi_sweep *sweep, const double *covariances, size_t count, double *room);

/* Whether the members that report are other than those whose values are not NaN. */
bool kpi_sweep_differs(const kpi_sweep *sweep, const double *values);
void kpi_sweep_to(kpi_sweep *sweep, const double *values);

/* Gives -inverse(K_RR) values at R, and their simple kriging at M. */
void kpi_sweep_apply(const kpi_sweep *sweep, const double *values, double *result);

#endif
