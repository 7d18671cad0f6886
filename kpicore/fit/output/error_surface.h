/* The net of the error's variance, and the error to expect over the map. */
#ifndef KPI_ERROR_SURFACE_H
#define KPI_ERROR_SURFACE_H

#include "fit/output/fit_state.h"

/* The plane's nodes next to places that lie evenly over the map. */
kpi_status kpi_sample_nodes(const kpi_job *job, size_t nodes[KPI_MAP_SAMPLE], size_t *count,
                            kpi_error *error);

/* Sets the job's `calibration`, `variance_net` and `map_rmse`. Its kriging must be planned to the
 * plane's nodes. */
kpi_status kpi_fit_error_surface(kpi_job *job, kpi_error *error);

#endif
