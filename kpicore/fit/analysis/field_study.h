/* One field's whole series: its gaps filled, its terms' slopes, and each step's sill. */
#ifndef KPI_FIELD_STUDY_H
#define KPI_FIELD_STUDY_H

#include "fit/gaps/joint_model.h"
#include "fit/terms/term_list.h"

typedef struct {
    kpi_series series; /* the readings as this field, with NaN in the gaps */
    kpi_term_list terms;
    const double *residuals; /* the series with its gaps estimated, less the terms */
    double *gap_variances;   /* of such an estimate, at each station */
    double *sills;           /* the sill at each step */
    double mean_sill;
    double loo_rmse; /* the root mean square at stations left out one at a time */

    /* Where those are not the readings themselves. `filled` is the series with its gaps estimated.
     */
    double *own_values, *filled, *own_residuals;
    bool serves_gaps; /* the model will show the estimates, so they must be the best */
    bool is_final;    /* `filled` needs no second estimate */
} kpi_field_study;

/* Starts a zeroed study for each of the kind's fields. They can be freed whatever the result. */
kpi_status kpi_split_into_fields(const kpi_readings *readings, kpi_kind kind,
                                 kpi_field_study *studies, kpi_error *error);

/* The static ones. */
kpi_drifts kpi_drifts_of(const kpi_term_list *list);

typedef struct {
    kpi_step_set readings; /* with NaN in the gaps */
    const double *times;   /* this and the last two are kpi_fill_gaps()'s */
    double *scratch, *filled;
    double *variances;
} kpi_gap_filling;

/* Leaves the readings less the terms, at their pooled slopes, in `rest`. */
void kpi_remove_pooled_terms(kpi_term_list *list, size_t stations, const kpi_step_set *readings,
                             double *rest);

/* The steps' own slopes need a series without gaps. So the gaps are filled around the pooled ones,
 * and the model takes a static term's slope for random. */
kpi_status kpi_fill_around_terms(kpi_term_list *list, kpi_joint_model model,
                                 const kpi_gap_filling *gaps, kpi_error *error);

/* Fills the gaps before any term is known. With `may_be_final`, as well as it can be done. */
kpi_status kpi_fill_field(kpi_field_study *study, const kpi_joint_model *model, bool may_be_final,
                          kpi_error *error);

/* The terms must have their pooled slopes. */
kpi_status kpi_study_field(kpi_field_study *study, const kpi_process *process,
                           const kpi_joint_model *model, kpi_error *error);
void kpi_field_study_free(kpi_field_study *study);

#endif
