/* Adds the terms to a row of the fields. */
#ifndef KPI_TERM_ROW_H
#define KPI_TERM_ROW_H

#include "model/model.h"

/* Adds their effects, or the derivatives of those, or their errors to a variance: whichever the
 * evaluator holds. `given` is NULL, or has a single point's covariates with NaN for the unknown. */
kpi_status kpi_add_terms(kpi_model *model, kpi_evaluator *evaluator, const double *given,
                         kpi_row *row, kpi_error *error);

#endif
