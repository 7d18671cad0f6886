/* Learns the terms and the variogram from a sample of steps, then studies the whole series. */
#include "fit/analysis/analysis.h"

#include "base/status.h"
#include "fit/analysis/link_study.h"
#include "fit/analysis/step_sample.h"
#include "fit/kriging/outliers.h"
#include "fit/kriging/variogram_choice.h"
#include "fit/terms/slope_map.h"
#include "fit/terms/slopes.h"
#include "fit/terms/term_choice.h"

#include <string.h>

/* Each leaves about the gaps' share of a slope's error, and the terms are chosen twice. */
#define REFILLS 2

/* The map's error rises by about this times the share of the readings that is lost. On synthetic
 * fields it is 0.12 where they lie beyond the border, and 0.3 under clouds. */
#define LOSS_COST 0.15

typedef struct {
    kpi_analysis *analysis;
    const kpi_analysis_input *given;
    bool *barred; /* covariates that are not worth the readings in their holes */
    bool starts_again;
    kpi_step_sample sample;
    kpi_process passing;
    kpi_joint_model joint;

    /* The samples that the variogram learns from, side by side as if they were more steps: sine and
     * cosine alike, but of rain only the amount, in which its error lies. */
    size_t leading_count;
    kpi_series leading;
    double *leading_readings, *leading_residuals;
} study;

static kpi_step_set set_of(const study *job, const double *values)
{
    return (kpi_step_set){job->sample.count, job->sample.steps, values};
}

static kpi_status find_residuals(study *job, size_t f, kpi_error *error)
{
    const kpi_step_sample *sample = &job->sample;
    const size_t stations = job->given->network->count, count = sample->count;
    const kpi_step_set set = set_of(job, sample->filled[f]);
    kpi_term_list *terms = &job->analysis->fields[f].terms;
    kpi_normal_equations equations;
    const kpi_status status =
        kpi_find_slopes(&job->analysis->process, &set, terms, &equations, error);
    kpi_normal_equations_free(&equations);
    KPI_TRY(status);
    kpi_apply_terms(terms, stations, &set, -1, sample->residuals[f]);
    for (size_t station = 0; f < job->leading_count && station < stations; station++) {
        const size_t from = station * count, to = station * job->leading.steps + f * count;
        memcpy(job->leading_readings + to, sample->readings[f] + from, count * sizeof(double));
        memcpy(job->leading_residuals + to, sample->residuals[f] + from, count * sizeof(double));
    }
    return KPI_OK;
}

static bool any_varies(const kpi_term_list *list)
{
    bool varies = false;
    for (size_t k = 0; k < list->count; k++)
        varies |= list->terms[k].varies;
    return varies;
}

/* A station's offset holds a static covariate's effect, but a gap that was filled without a varying
 * one lacks its effect. That would flatten its slope, and pass for noise in the variogram. */
static kpi_status refill_gaps(study *job, size_t f, kpi_error *error)
{
    kpi_term_list *list = &job->analysis->fields[f].terms;
    const kpi_gap_filling gaps = {.readings = set_of(job, job->sample.readings[f]),
                                  .scratch = job->sample.residuals[f],
                                  .filled = job->sample.filled[f]};
    for (int round = 0; any_varies(list) && job->sample.gap_count > 0 && round < REFILLS; round++) {
        KPI_TRY(kpi_fill_around_terms(list, job->joint, &gaps, error));
        KPI_TRY(find_residuals(job, f, error));
    }
    return KPI_OK;
}

static bool wants_trend(const study *job, size_t f)
{
    const kpi_analysis_input *given = job->given;
    const kpi_step_set set = set_of(job, job->sample.residuals[f]);
    if (given->input->trend != KPI_TREND_AUTO)
        return given->input->trend == KPI_TREND_LINEAR && f < job->leading_count;
    return job->analysis->field_count == 1 && given->region->period == 0 &&
           kpi_trend_is_evident(given->input->readings, &set);
}

static kpi_status choose_terms(study *job, size_t f, kpi_error *error)
{
    kpi_analysis *analysis = job->analysis;
    kpi_term_list *terms = &analysis->fields[f].terms;
    const kpi_step_set set = set_of(job, job->sample.filled[f]);
    const kpi_term_question question = {
        job->given->input,      analysis->covariates, &analysis->process, (uint32_t)f, &set,
        job->sample.readings[f]};
    kpi_term_list_clear(terms);
    KPI_TRY(kpi_choose_terms(&question, terms, error));
    KPI_TRY(find_residuals(job, f, error));
    KPI_TRY(refill_gaps(job, f, error));
    if (!analysis->has_trend && !wants_trend(job, f))
        return KPI_OK;
    analysis->has_trend = true;
    if (f < job->leading_count)
        KPI_TRY(kpi_add_trend(terms, (uint32_t)f, job->given->input->readings, error));
    return find_residuals(job, f, error);
}

static kpi_status choose_all_terms(study *job, kpi_error *error)
{
    for (size_t f = 0; f < job->analysis->field_count; f++)
        KPI_TRY(choose_terms(job, f, error));
    return KPI_OK;
}

static kpi_status choose_variogram(study *job, kpi_error *error)
{
    kpi_analysis *analysis = job->analysis;
    const kpi_drifts drifts = kpi_drifts_of(&analysis->fields[0].terms);
    KPI_TRY(kpi_select_variogram(job->given->network, job->given->variogram, &job->leading,
                                 job->leading_residuals, &drifts, &analysis->variogram,
                                 &analysis->evidence, error));
    analysis->process = kpi_process_of(job->given->network, &analysis->variogram);
    return KPI_OK;
}

/* Changes when other terms, or other shapes, are chosen. */
static double fingerprint(const kpi_term_list *list)
{
    double sum = 0;
    for (const kpi_fitted_term *term = list->terms; term < list->terms + list->count; term++)
        sum += 1 + term->term.high - term->term.low;
    return sum;
}

/* A few hundred stations cannot tell how a slope varies. */
static kpi_status try_slope_maps(study *job, kpi_error *error)
{
    const kpi_analysis_input *given = job->given;
    kpi_analysis *analysis = job->analysis;
    kpi_term_list *list = &analysis->fields[0].terms;
    const kpi_series readings = {job->sample.count, NULL, job->sample.readings[0]};
    const kpi_filled_series residuals = {&readings, job->sample.residuals[0], NULL};
    const kpi_slope_map_question question = {given->input->readings, given->earth, given->region,
                                             &analysis->process, &residuals};
    if (given->network->count <= KPI_SMALL_NETWORK || job->leading_count > 1)
        return KPI_OK;
    for (size_t k = 0, chosen = list->count; k < chosen; k++) {
        const kpi_fitted_term *term = &list->terms[k];
        if (term->varies || term->term.layer < 0)
            continue;
        KPI_TRY(
            kpi_try_slope_map(&question, list, k, &analysis->covariates[term->term.layer], error));
        KPI_TRY(find_residuals(job, 0, error));
    }
    return KPI_OK;
}

/* The terms and the variogram each depend on the other, so the terms are chosen under the usual
 * variogram first, and again under the fitted one. */
static kpi_status study_sample(study *job, kpi_error *error)
{
    kpi_analysis *analysis = job->analysis;
    const bool free_nugget = isnan(job->given->variogram->fixed.nugget);
    const kpi_filled_series leading = {&job->leading, job->leading_residuals, NULL};
    KPI_TRY(choose_all_terms(job, error));
    if (free_nugget)
        KPI_TRY(
            kpi_find_outliers(&analysis->process, &leading, job->given->network->outliers, error));
    KPI_TRY(choose_variogram(job, error));
    if (job->given->input->covariate_count > 0) {
        const double before = fingerprint(&analysis->fields[0].terms);
        KPI_TRY(choose_all_terms(job, error));
        KPI_TRY(try_slope_maps(job, error));
        if (fingerprint(&analysis->fields[0].terms) != before)
            KPI_TRY(choose_variogram(job, error));
    }
    if (!free_nugget)
        return KPI_OK;
    KPI_TRY(kpi_find_noise_factors(&analysis->process, &leading, analysis->noise_factors, error));
    analysis->process.noise_factors = analysis->noise_factors;
    return KPI_OK;
}

/* Without stations' histories, each step is kriged on its own, under the map's variogram. */
static kpi_status fill_gaps(study *job, kpi_error *error)
{
    const kpi_analysis_input *given = job->given;
    kpi_analysis *analysis = job->analysis;
    const bool has_lasting = given->input->options->fill_gaps;
    /* Suspects that are met need estimates only for the kriging around them. */
    const bool serves_gaps =
        given->input->screen != KPI_SCREEN_WARN || analysis->gap_count > given->screened->count;
    job->passing = analysis->process;
    job->joint = (kpi_joint_model){has_lasting ? &job->passing : &analysis->process, has_lasting,
                                   kpi_traits_of_kind(given->kind)->has_occurrence, NULL};
    if (has_lasting && serves_gaps)
        KPI_TRY(kpi_fit_passing(&job->sample, &analysis->fields[0].series,
                                job->joint.is_proportional, &job->passing, error));
    for (size_t f = 0; f < analysis->field_count; f++) {
        kpi_field_study *field = &analysis->fields[f];
        field->serves_gaps = serves_gaps;
        KPI_TRY(kpi_fill_field(field, &job->joint,
                               has_lasting && given->input->covariate_count == 0, error));
        kpi_step_sample_fill(&job->sample, f, given->network,
                             &(kpi_series){field->series.steps, NULL, field->filled});
    }
    return KPI_OK;
}

/* A covariate that varies takes its part of the passing field with it. */
static kpi_status refit_passing(study *job, kpi_error *error)
{
    kpi_field_study *field = &job->analysis->fields[0];
    const size_t steps = field->series.steps;
    if (!job->joint.has_lasting || !field->serves_gaps || !any_varies(&field->terms))
        return KPI_OK;
    kpi_remove_pooled_terms(&field->terms, job->given->network->count,
                            &(kpi_step_set){steps, NULL, field->series.values}, field->filled);
    return kpi_fit_passing(&job->sample, &(kpi_series){steps, NULL, field->filled},
                           job->joint.is_proportional, &job->passing, error);
}

static kpi_status take_sample(study *job, kpi_error *error)
{
    kpi_analysis *analysis = job->analysis;
    const kpi_series fields[KPI_MAX_FIELDS] = {analysis->fields[0].series,
                                               analysis->fields[1].series};
    bool varies = false;
    for (size_t i = 0; i < job->given->input->covariate_count; i++)
        varies |= job->given->input->covariates[i].varies;
    KPI_TRY(kpi_step_sample_take(&job->sample, job->given->network->count, fields,
                                 analysis->field_count, varies, error));
    analysis->gap_count = job->sample.gap_count;
    job->leading_count = kpi_traits_of_kind(job->given->kind)->variance_fields;
    const size_t steps = job->leading_count * job->sample.count;
    job->leading_readings = kpi_allocate(job->given->network->count * steps, sizeof(double));
    job->leading_residuals = kpi_allocate(job->given->network->count * steps, sizeof(double));
    job->leading = (kpi_series){steps, NULL, job->leading_readings};
    return job->leading_readings && job->leading_residuals ? KPI_OK : KPI_NO_MEMORY(error);
}

static kpi_status take_covariates(study *job, kpi_error *error)
{
    const kpi_fit_input *input = job->given->input;
    kpi_analysis *analysis = job->analysis;
    KPI_TRY(kpi_gather_covariates(input, analysis->covariates, error));
    for (size_t i = 0; i < input->covariate_count; i++) {
        kpi_column *column = &analysis->covariates[i];
        if (job->barred[i]) /* a constant is never chosen */
            memset(column->values, 0, job->given->network->count * column->steps * sizeof(double));
        else if (input->covariates[i].varies)
            KPI_TRY(kpi_leave_out_holes(&analysis->process, column, &analysis->kept,
                                        &analysis->lost[i], error));
    }
    return KPI_OK;
}

/* A covariate must gain more than the readings in its holes are worth. */
static void bar_costly_covariates(study *job)
{
    const kpi_analysis *analysis = job->analysis;
    const kpi_fit_input *input = job->given->input;
    double gains[KPI_MAX_COVARIATES] = {0};
    for (size_t f = 0; f < analysis->field_count; f++) {
        const kpi_term_list *list = &analysis->fields[f].terms;
        for (const kpi_fitted_term *term = list->terms; term < list->terms + list->count; term++) {
            if (term->varies)
                gains[term->term.layer] = fmax(gains[term->term.layer], term->gain);
        }
    }
    const double cells = (double)(input->readings->station_count * input->readings->step_count);
    for (size_t i = 0; i < input->covariate_count; i++) {
        const double lost = (double)analysis->lost[i];
        if (lost > 0 && gains[i] < LOSS_COST * lost / (cells - (double)analysis->gap_count + lost))
            job->barred[i] = job->starts_again = true;
    }
}

static kpi_status run(study *job, kpi_error *error)
{
    const kpi_analysis_input *given = job->given;
    kpi_analysis *analysis = job->analysis;
    KPI_TRY(take_covariates(job, error));
    KPI_TRY(kpi_split_into_fields(&analysis->kept.readings, given->kind, analysis->fields, error));
    KPI_TRY(take_sample(job, error));
    if (analysis->gap_count > 0)
        KPI_TRY(fill_gaps(job, error));
    KPI_TRY(study_sample(job, error));
    bar_costly_covariates(job);
    if (job->starts_again)
        return KPI_OK;
    KPI_TRY(kpi_progress_advance(given->network->progress, 0.3, error));
    KPI_TRY(refit_passing(job, error));
    for (size_t f = 0; f < analysis->field_count; f++)
        KPI_TRY(kpi_study_field(&analysis->fields[f], &analysis->process, &job->joint, error));
    return kpi_study_link(given->input->readings, given->kind, &analysis->process, analysis->fields,
                          &analysis->ramp, analysis->variances, &analysis->loo_rmse, error);
}

static kpi_status attempt(study *job, kpi_error *error)
{
    const kpi_analysis_input *given = job->given;
    const kpi_variogram usual = kpi_usual_variogram(given->network);
    kpi_analysis *analysis = job->analysis;
    analysis->process = kpi_process_of(given->network, &usual);
    analysis->field_count = kpi_field_count(given->kind);
    analysis->kept.readings = given->screened->sound;
    analysis->noise_factors = KPI_NEW(double, given->network->count);
    analysis->variances = KPI_NEW(double, given->input->readings->step_count);
    const kpi_status status =
        analysis->noise_factors && analysis->variances ? run(job, error) : KPI_NO_MEMORY(error);
    kpi_step_sample_free(&job->sample);
    free(job->leading_readings);
    free(job->leading_residuals);
    return status;
}

kpi_status kpi_analyse(kpi_analysis *analysis, const kpi_analysis_input *given, kpi_error *error)
{
    bool barred[KPI_MAX_COVARIATES] = {0};
    for (;;) {
        study job = {.analysis = analysis, .given = given, .barred = barred};
        KPI_TRY(attempt(&job, error));
        if (!job.starts_again)
            return KPI_OK;
        kpi_analysis_free(analysis);
        memset(analysis, 0, sizeof *analysis);
        memset(given->network->outliers, 0, given->network->count * sizeof(bool));
    }
}

void kpi_analysis_free(kpi_analysis *analysis)
{
    for (size_t i = 0; i < KPI_MAX_COVARIATES; i++)
        free(analysis->covariates[i].values);
    for (size_t f = 0; f < KPI_MAX_FIELDS; f++)
        kpi_field_study_free(&analysis->fields[f]);
    free(analysis->kept.own_values);
    free(analysis->noise_factors);
    free(analysis->variances);
}
