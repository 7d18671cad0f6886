/* Takes one field from its readings to residuals without gaps. */
#include "fit/analysis/field_study.h"

#include "base/status.h"
#include "fit/gaps/gaps.h"
#include "fit/kriging/leave_one_out.h"
#include "fit/terms/slopes.h"
#include "model/kinds.h"

#include <string.h>

kpi_status kpi_split_into_fields(const kpi_readings *readings, kpi_kind kind,
                                 kpi_field_study *studies, kpi_error *error)
{
    const kpi_kind_traits *traits = kpi_traits_of_kind(kind);
    kpi_field_run run = {.count = readings->station_count * readings->step_count};
    for (size_t f = 0; f < kpi_field_count(kind); f++) {
        kpi_field_study *study = &studies[f];
        study->gap_variances = KPI_NEW(double, readings->station_count);
        study->sills = KPI_NEW(double, readings->step_count);
        run.fields[f] = study->own_values = traits->to_fields ? KPI_NEW(double, run.count) : NULL;
        study->series = (kpi_series){readings->step_count, readings->times,
                                     traits->to_fields ? study->own_values : readings->values};
        if (!study->gap_variances || !study->sills || !study->series.values)
            return KPI_NO_MEMORY(error);
    }
    if (run.fields[0]) {
        memcpy(run.fields[0], readings->values, run.count * sizeof(double));
        traits->to_fields(&run);
    }
    return KPI_OK;
}

void kpi_field_study_free(kpi_field_study *study)
{
    kpi_term_list_clear(&study->terms);
    free(study->gap_variances);
    free(study->sills);
    free(study->own_values);
    free(study->filled);
    free(study->own_residuals);
}

kpi_drifts kpi_drifts_of(const kpi_term_list *list)
{
    kpi_drifts drifts = {0};
    for (size_t k = 0; k < list->count && drifts.count < KPI_MOST_DRIFTS; k++) {
        if (!list->terms[k].varies)
            drifts.values[drifts.count++] = list->terms[k].u.values;
    }
    return drifts;
}

void kpi_remove_pooled_terms(kpi_term_list *list, size_t stations, const kpi_step_set *readings,
                             double *rest)
{
    for (kpi_fitted_term *term = list->terms; term < list->terms + list->count; term++) {
        for (size_t k = 0; k < readings->count; k++)
            term->slopes[kpi_step_of(readings, k)].inner = term->pooled;
    }
    kpi_apply_terms(list, stations, readings, -1, rest);
}

kpi_status kpi_fill_around_terms(kpi_term_list *list, kpi_joint_model model,
                                 const kpi_gap_filling *gaps, kpi_error *error)
{
    const kpi_step_set *set = &gaps->readings;
    const size_t stations = model.passing->network->count;
    const kpi_series rest = {set->count, gaps->times, gaps->scratch};
    const kpi_drifts drifts = kpi_drifts_of(list);
    model.drifts = &drifts;
    kpi_remove_pooled_terms(list, stations, set, gaps->scratch);
    KPI_TRY(kpi_fill_gaps(&model, &rest, gaps->filled, gaps->variances, error));
    kpi_apply_terms(list, stations, &(kpi_step_set){set->count, set->steps, gaps->filled}, 1,
                    gaps->filled);
    for (size_t cell = 0; cell < stations * set->count; cell++) /* free of that rounding */
        gaps->filled[cell] = isnan(set->values[cell]) ? gaps->filled[cell] : set->values[cell];
    return KPI_OK;
}

static double *wanted_variances(const kpi_field_study *study)
{
    return study->serves_gaps ? study->gap_variances : NULL;
}

kpi_status kpi_fill_field(kpi_field_study *study, const kpi_joint_model *model, bool may_be_final,
                          kpi_error *error)
{
    study->filled =
        kpi_allocate(model->passing->network->count * study->series.steps, sizeof(double));
    if (!study->filled)
        return KPI_NO_MEMORY(error);
    study->is_final = may_be_final;
    return kpi_fill_gaps(model, &study->series, study->filled,
                         may_be_final ? wanted_variances(study) : NULL, error);
}

static kpi_status find_sills(kpi_field_study *study, const kpi_process *process, kpi_error *error)
{
    const kpi_filled_series series = {&study->series, study->residuals,
                                      study->filled ? study->gap_variances : NULL};
    KPI_TRY(kpi_find_sills(process, &series, study->sills, &study->loo_rmse, error));
    study->mean_sill = 0;
    for (size_t step = 0; step < study->series.steps; step++)
        study->mean_sill += study->sills[step] / (double)study->series.steps;
    return KPI_OK;
}

/* The sills tell how far to trust each step's slopes, and then follow from the trusted ones. */
static kpi_status take_out_terms(kpi_field_study *study, const kpi_process *process,
                                 kpi_normal_equations *equations, kpi_error *error)
{
    const size_t stations = process->network->count;
    const kpi_step_set whole = {study->series.steps, NULL, study->residuals};
    study->residuals = study->own_residuals;
    KPI_TRY(kpi_find_slopes(process, &whole, &study->terms, equations, error));
    kpi_apply_terms(&study->terms, stations, &whole, -1, study->own_residuals);
    KPI_TRY(find_sills(study, process, error));
    KPI_TRY(kpi_shrink_slopes(equations, study->sills, &study->terms, error));
    kpi_apply_terms(&study->terms, stations, &whole, -1, study->own_residuals);
    return find_sills(study, process, error);
}

kpi_status kpi_study_field(kpi_field_study *study, const kpi_process *process,
                           const kpi_joint_model *model, kpi_error *error)
{
    const size_t steps = study->series.steps;
    study->residuals = study->filled ? study->filled : study->series.values;
    if (study->terms.count == 0) {
        if (study->filled && !study->is_final)
            KPI_TRY(kpi_fill_gaps(model, &study->series, study->filled, wanted_variances(study),
                                  error));
        return find_sills(study, process, error);
    }
    study->own_residuals = kpi_allocate(process->network->count * steps, sizeof(double));
    if (!study->own_residuals)
        return KPI_NO_MEMORY(error);
    const kpi_gap_filling gaps = {.readings = {steps, NULL, study->series.values},
                                  .times = study->series.times,
                                  .scratch = study->own_residuals,
                                  .filled = study->filled,
                                  .variances = wanted_variances(study)};
    if (study->filled)
        KPI_TRY(kpi_fill_around_terms(&study->terms, *model, &gaps, error));
    kpi_normal_equations equations = {0};
    const kpi_status status = take_out_terms(study, process, &equations, error);
    kpi_normal_equations_free(&equations);
    free(study->filled);
    study->filled = NULL;
    return status;
}
