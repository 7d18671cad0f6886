/* Handles on one model, with the rasters of DEM and COVARIATES. Each serves one thread. They share
 * one open file, so all see the same model even after a refit has replaced it. */
#ifndef KPI_MODEL_HANDLES_H
#define KPI_MODEL_HANDLES_H

#include "base/parallel.h"
#include "view/open_options.h"
#include "view/view_host.h"

#include <stdatomic.h>

typedef struct {
    view_host *host;
    kpi_source source;
    kpi_raster rasters[KPI_MAX_COVARIATES]; /* no `read` where the embedded one serves */
    kpi_model *models[KPI_MAX_THREADS];
    int count;
    atomic_bool is_cancelled; /* any thread may set it */
} model_handles;

/* Opens the first. `handles` starts zeroed, and needs closing after a failure too. */
kpi_status model_handles_open(model_handles *handles, const char *path, kpi_error *error);
void model_handles_close(model_handles *handles);

/* Before any more are opened. */
kpi_status model_handles_use_rasters(model_handles *handles, const view_request *asked);

/* Opens handles until there are `count`. */
kpi_status model_handles_extend(model_handles *handles, int count, kpi_error *error);

#endif
