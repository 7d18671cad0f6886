/* Holds kriging's variance to the leave-one-out residuals: region by region, and at the distances
 * at which the map predicts. */
#ifndef KPI_CALIBRATION_H
#define KPI_CALIBRATION_H

#include "fit/kriging/leave_one_out.h"

#define KPI_MAP_SAMPLE 1024

typedef struct {
    const kpi_process *process;
    const kpi_filled_series *series;
    const double *sills;     /* at each step */
    size_t distance_count;   /* up to KPI_MAP_SAMPLE */
    const double *distances; /* rising: km from places all over the map to their nearest station */
} kpi_calibration_input;

typedef struct {
    double *local_sills;     /* at each station, as a share of the step's; NULL if all are 1 */
    double station_variance; /* the mean at left-out readings, with the local sills */
    double power, near, far; /* see kpi_far_factor() */
    double peer_ratio; /* inverse distance's RMSE over kriging's, where it is surely lower; or 1 */
} kpi_calibration;

/* `calibration->local_sills` can be freed whatever the result. */
kpi_status kpi_calibrate(kpi_calibration *calibration, const kpi_calibration_input *given,
                         kpi_error *error);

/* What a kriging variance beyond the stations' usual one is multiplied by. */
static inline double kpi_far_factor(const kpi_calibration *calibration, double variance)
{
    return calibration->power != 0 && variance > calibration->near
               ? pow(fmin(variance, calibration->far) / calibration->near, calibration->power)
               : 1;
}

#endif
