/* Learns from left-out readings how a reading is distributed about its estimate. */
#ifndef KPI_QUANTILE_TABLE_H
#define KPI_QUANTILE_TABLE_H

#include "kpi_fit.h"
#include "model/distribution.h"

/* Fills the seed, the shares in time and the table. The readings come station by station, and each
 * station's in the order of their steps. With none, the errors are normal and independent. */
kpi_status kpi_learn_distribution(const kpi_miss *left_out, size_t count, kpi_residual_form form,
                                  kpi_error_model *errors, kpi_error *error);

#endif
