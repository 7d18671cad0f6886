/* A plane under the field, as two terms whose covariates are x and y. */
#ifndef KPI_TREND_H
#define KPI_TREND_H

#include "fit/terms/term_list.h"

/* Whether a plane at each step explains nearly all of these values, beyond any chance. */
bool kpi_trend_is_evident(const kpi_readings *readings, const kpi_step_set *set);

kpi_status kpi_add_trend(kpi_term_list *list, uint32_t field_number, const kpi_readings *readings,
                         kpi_error *error);

#endif
