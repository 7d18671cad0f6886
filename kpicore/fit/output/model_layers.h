/* The covariates and the terms, as the file has them. */
#ifndef KPI_MODEL_LAYERS_H
#define KPI_MODEL_LAYERS_H

#include "fit/output/fit_state.h"

/* Lists the job's layers and terms. Only a covariate that has a term keeps its raster. */
void kpi_list_layers(kpi_job *job);

/* Copies the rasters to the file, and notes how far they lead each term beyond the stations. */
kpi_status kpi_write_cells(kpi_job *job, kpi_error *error);

#endif
