/* Warns of the periods for which a summary lacks steps. */
#ifndef KPI_MISSING_STEPS_H
#define KPI_MISSING_STEPS_H

#include "view/band_times.h"

/* `common` is what all the bands ask, and has an aggregate. */
void missing_steps_warn(kpi_model *model, const kpi_query *common, const band_times *bands,
                        const view_request *asked);

#endif
