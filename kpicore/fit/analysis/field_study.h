/* One field's whole series: its gaps filled, its terms' slopes, and each step's sill. */
#ifndef KPI_FIELD_STUDY_H
#define KPI_FIELD_STUDY_H

#include "fit/terms/term_list.h"

typedef struct {
    kpi_series series; /* the readings as this field, with NaN in the gaps */
    kpi_term_list terms;
    const double *residuals; /* the series with its gaps estimated, less the terms */
    double *gap_variances;   /* of such an estimate, at each station */
    double *sills;           /* the sill at each step */
    double mean_sill;
    double loo_rmse; /* the root mean square at stations left out one at a time */

    double *own_values, *own_residuals; /* where the two above are not the readings themselves */
} kpi_field_study;

/* Starts a zeroed study for each of the kind's fields. They can be freed whatever the result. */
kpi_status kpi_split_into_fields(const kpi_readings *readings, kpi_kind kind,
                                 kpi_field_study *studies, kpi_error *error);

typedef struct {
    kpi_step_set readings; /* with NaN in the gaps */
    const double *times;   /* this and the last two are kpi_fill_gaps()'s */
    double *scratch, *filled;
    bool own_history;
    double *variances;
} kpi_gap_filling;

/* The steps' own slopes need a series without gaps, so the gaps make do with the pooled ones. */
kpi_status kpi_fill_around_terms(kpi_term_list *list, const kpi_process *process,
                                 const kpi_gap_filling *gaps, kpi_error *error);

/* The terms must have their pooled slopes. `for_gaps` is NULL if there are none. */
kpi_status kpi_study_field(kpi_field_study *study, const kpi_process *process,
                           const kpi_process *for_gaps, bool own_history, kpi_error *error);
void kpi_field_study_free(kpi_field_study *study);

#endif
