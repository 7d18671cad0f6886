/* Tells the user what the fit chose, and what the data leave in doubt. */
#ifndef KPI_REMARKS_H
#define KPI_REMARKS_H

#include "fit/output/fit_state.h"

/* The model must have been written. */
void kpi_remark_on_fit(const kpi_job *job);

#endif
