/* Lays a fit out as a file, and writes it. */
#ifndef KPI_MODEL_SECTIONS_H
#define KPI_MODEL_SECTIONS_H

#include "fit/output/fit_state.h"

kpi_status kpi_write_model(kpi_job *job, const kpi_sink *sink, kpi_error *error);

#endif
