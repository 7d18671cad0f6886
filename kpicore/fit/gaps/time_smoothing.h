/* Where other stations report from step to step, the passing field's estimates at the steps around
 * know what this step's do not. */
#ifndef KPI_TIME_SMOOTHING_H
#define KPI_TIME_SMOOTHING_H

#include <stddef.h>

/* Each station's rows have a number for each step. */
typedef struct {
    size_t steps;
    const double *readings; /* NaN in the gaps */
    const double *passing;  /* the passing field's part of the estimates */
    double *estimates;      /* none rests on the station's own reading at its step */
} kpi_station_rows;

/* Regresses the stations' residuals on the passing field's second differences in time, with one set
 * of slopes for all, and corrects the estimates at every step. */
void kpi_smooth_in_time(const kpi_station_rows *stations, size_t count);

#endif
