/* Interpolates a station's residuals through time, by simple kriging on their own autocorrelation.
 * Unlike an autoregression this also carries a daily or yearly cycle into a long gap. */
#ifndef KPI_AUTOCORRELATION_H
#define KPI_AUTOCORRELATION_H

#include "fit/network/network.h"

#define KPI_LAGS 192 /* eight days of hours, or sixteen years of months */

/* The correlation at a lag above 0 is share x exp(-lag / range). */
typedef struct {
    double share, range;
} kpi_decay;

typedef struct {
    size_t steps;
    int64_t *ticks;  /* each step's time, in usual intervals, which is the unit of all lags */
    kpi_decay decay; /* serves at the lags that few pairs of readings share */
    double correlations[KPI_LAGS];
    size_t strong_count;
    uint8_t strong_lags[KPI_LAGS]; /* the most correlated first */
} kpi_autocorrelation;

/* Pools the stations' residuals, which have mean zero and NaN in the gaps. Without times, they are
 * uncorrelated. `acf` can be freed whatever the result. */
kpi_status kpi_autocorrelation_fit(kpi_autocorrelation *acf, const kpi_series *residuals,
                                   size_t station_count, kpi_error *error);
void kpi_autocorrelation_free(kpi_autocorrelation *acf);

/* Adds the expected residual to `estimates` in each gap of one station's residuals. Returns the
 * share of their variance that this leaves, on average over the gaps. */
double kpi_krige_in_time(const kpi_autocorrelation *acf, const double *residuals,
                         double *estimates);

#endif
