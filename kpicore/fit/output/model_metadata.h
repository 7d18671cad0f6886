/* The KEY=value items in which a model describes itself. */
#ifndef KPI_MODEL_METADATA_H
#define KPI_MODEL_METADATA_H

#include "base/plain_text.h"
#include "fit/output/fit_state.h"

/* Replaces what `metadata` held. */
void kpi_describe_model(const kpi_job *job, kpi_strings *metadata);

#endif
