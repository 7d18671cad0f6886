/* Picks the covariates that help at left-out stations, the shape of each, and a trend. */
#ifndef KPI_TERM_CHOICE_H
#define KPI_TERM_CHOICE_H

#include "fit/terms/term_list.h"

typedef struct {
    const kpi_fit_input *input;
    const kpi_column *columns; /* of its covariates */
    const kpi_process *process;
    uint32_t field_number;
    const kpi_step_set *set;
    const double *readings; /* the set's values, with NaN in the gaps */
} kpi_term_question;

/* Adds the terms to an empty list. */
kpi_status kpi_choose_terms(const kpi_term_question *question, kpi_term_list *list,
                            kpi_error *error);

/* Whether a plane at each step explains nearly all of these values, beyond any chance. */
bool kpi_trend_is_evident(const kpi_readings *readings, const kpi_step_set *set);

kpi_status kpi_add_trend(kpi_term_list *list, uint32_t field_number, const kpi_readings *readings,
                         kpi_error *error);

#endif
