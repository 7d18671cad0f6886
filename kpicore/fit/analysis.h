/* All that the fit learns from the readings before it draws any surface. */
#ifndef KPI_ANALYSIS_H
#define KPI_ANALYSIS_H

#include "fit/network/network.h"

typedef struct {
    kpi_variogram variogram;
    kpi_field field;
    double evidence; /* log likelihood ratio of the variogram against pure noise */

    size_t gap_count;
    const double *filled;  /* the readings with their gaps estimated */
    double *gap_variances; /* of such an estimate at each station, over the mean of `scales` */
    double mean_scale;
    double slope_error; /* of one step's slope on its own */
    double *slopes;     /* with height, at each step; zeros without elevation */
    double *scales;     /* the sill at each step */

    double miss; /* the root mean square at stations left out one at a time */

    double *noise_factors, *own_filled;
} kpi_analysis;

/* `analysis` can be freed whatever the result. */
kpi_status kpi_analyse(kpi_analysis *analysis, const kpi_network *network, const kpi_series *series,
                       const kpi_variogram_request *request, bool own_history, kpi_error *error);
void kpi_analysis_free(kpi_analysis *analysis);

#endif
