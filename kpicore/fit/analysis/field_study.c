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
    free(study->own_residuals);
}

kpi_status kpi_fill_around_terms(kpi_term_list *list, const kpi_process *process,
                                 const kpi_gap_filling *gaps, kpi_error *error)
{
    const kpi_step_set *set = &gaps->readings;
    const size_t stations = process->network->count;
    const kpi_series rest = {set->count, gaps->times, gaps->scratch};
    for (kpi_fitted_term *term = list->terms; term < list->terms + list->count; term++) {
        for (size_t k = 0; k < set->count; k++)
            term->slopes[kpi_step_of(set, k)].inner = term->pooled;
    }
    kpi_apply_terms(list, stations, set, -1, gaps->scratch);
    KPI_TRY(kpi_fill_gaps(process, &rest, gaps->own_history, gaps->filled, gaps->variances, error));
    kpi_apply_terms(list, stations, &(kpi_step_set){set->count, set->steps, gaps->filled}, 1,
                    gaps->filled);
    for (size_t cell = 0; cell < stations * set->count; cell++) /* free of that rounding */
        gaps->filled[cell] = isnan(set->values[cell]) ? gaps->filled[cell] : set->values[cell];
    return KPI_OK;
}

static kpi_status find_sills(kpi_field_study *study, const kpi_process *process, bool has_gaps,
                             kpi_error *error)
{
    const kpi_filled_series series = {&study->series, study->residuals,
                                      has_gaps ? study->gap_variances : NULL};
    KPI_TRY(kpi_find_sills(process, &series, study->sills, &study->loo_rmse, error));
    study->mean_sill = 0;
    for (size_t step = 0; step < study->series.steps; step++)
        study->mean_sill += study->sills[step] / (double)study->series.steps;
    return KPI_OK;
}

/* The sills tell how far to trust each step's slopes, and then follow from the trusted ones. */
static kpi_status take_out_terms(kpi_field_study *study, const kpi_process *process,
                                 const kpi_step_set *whole, kpi_normal_equations *equations,
                                 kpi_error *error)
{
    const bool has_gaps = whole->values != study->series.values;
    const size_t stations = process->network->count;
    KPI_TRY(kpi_find_slopes(process, whole, &study->terms, equations, error));
    kpi_apply_terms(&study->terms, stations, whole, -1, study->own_residuals);
    KPI_TRY(find_sills(study, process, has_gaps, error));
    KPI_TRY(kpi_shrink_slopes(equations, study->sills, &study->terms, error));
    kpi_apply_terms(&study->terms, stations, whole, -1, study->own_residuals);
    return find_sills(study, process, has_gaps, error);
}

static kpi_status study_with_terms(kpi_field_study *study, const kpi_process *process,
                                   const kpi_process *for_gaps, bool own_history, kpi_error *error)
{
    const size_t steps = study->series.steps;
    double *filled =
        for_gaps ? kpi_allocate(process->network->count * steps, sizeof(double)) : NULL;
    const kpi_step_set whole = {steps, NULL, for_gaps ? filled : study->series.values};
    const kpi_gap_filling gaps = {.readings = {steps, NULL, study->series.values},
                                  .times = study->series.times,
                                  .own_history = own_history,
                                  .scratch = study->own_residuals,
                                  .filled = filled,
                                  .variances = study->gap_variances};
    kpi_normal_equations equations = {0};
    kpi_status status = whole.values ? KPI_OK : KPI_NO_MEMORY(error);
    if (status == KPI_OK && for_gaps)
        status = kpi_fill_around_terms(&study->terms, for_gaps, &gaps, error);
    if (status == KPI_OK)
        status = take_out_terms(study, process, &whole, &equations, error);
    kpi_normal_equations_free(&equations);
    free(filled);
    return status;
}

kpi_status kpi_study_field(kpi_field_study *study, const kpi_process *process,
                           const kpi_process *for_gaps, bool own_history, kpi_error *error)
{
    study->residuals = study->series.values;
    if (for_gaps || study->terms.count > 0) {
        study->residuals = study->own_residuals =
            kpi_allocate(process->network->count * study->series.steps, sizeof(double));
        if (!study->own_residuals)
            return KPI_NO_MEMORY(error);
    }
    if (study->terms.count > 0)
        return study_with_terms(study, process, for_gaps, own_history, error);
    if (for_gaps)
        KPI_TRY(kpi_fill_gaps(for_gaps, &study->series, own_history, study->own_residuals,
                              study->gap_variances, error));
    return find_sills(study, process, for_gaps != NULL, error);
}
