/* The stages for a list: terms, the variogram, the lasting map, and each step's sill. */
#include "fit/moving/list_analysis.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/analysis/link_study.h"

#define TERM_ROWS 4096
#define LEFT_OUT_A_STEP 16 /* readings, and more until there are */
#define FEWEST_LEFT_OUT 8192
#define SILL_WINDOW 200 /* left-out readings, which tell a sill to a tenth */

typedef struct {
    kpi_list_analysis *found;
    kpi_analysis *analysis;
    const kpi_analysis_input *given;
    const kpi_event_list *events;
    bool is_candidate[KPI_MAX_COVARIATES];
} study;

void kpi_fields_of_reading(kpi_kind kind, double reading, double fields[KPI_MAX_FIELDS])
{
    fields[0] = reading;
    fields[1] = 0;
    if (kpi_traits_of_kind(kind)->to_fields)
        kpi_traits_of_kind(kind)->to_fields(&(kpi_field_run){1, {&fields[0], &fields[1]}});
}

static void restore_fields(const study *job)
{
    for (size_t i = 0; i < job->events->count; i++) {
        double fields[KPI_MAX_FIELDS];
        kpi_fields_of_reading(job->given->kind, job->given->input->readings->values[i], fields);
        job->found->residuals[0][i] = fields[0];
        if (job->found->field_count > 1)
            job->found->residuals[1][i] = fields[1];
    }
}

/* A covariate that most readings lack is not worth them. The slopes rest on the readings that have
 * all the others. */
static void find_candidates(study *job)
{
    for (size_t k = 0; k < job->given->input->covariate_count; k++) {
        const double *values = job->analysis->covariates[k].values;
        size_t lacking = 0;
        for (size_t i = 0; i < job->events->count; i++)
            lacking += isnan(values[i]) != 0;
        job->is_candidate[k] = 2 * lacking < job->events->count;
        for (size_t i = 0; job->is_candidate[k] && i < job->events->count; i++)
            job->found->residuals[0][i] = isnan(values[i]) ? NAN : job->found->residuals[0][i];
    }
}

/* A step at which no reading has the covariate does without it. At any other, a reading that lacks
 * it informs nothing. */
static void take_out_term(const study *job, kpi_fitted_term *term)
{
    const kpi_slope slope = {term->pooled, term->pooled, term->slopes[0].variance};
    const size_t *starts = job->events->starts;
    double *u = term->u.values, *const *residuals = job->found->residuals;
    size_t lost = 0;
    for (size_t step = 0; step < job->events->step_count; step++) {
        bool serves = false;
        for (size_t i = starts[step]; i < starts[step + 1]; i++)
            serves |= !isnan(u[i]);
        term->slopes[step] = serves ? slope : (kpi_slope){0};
        for (size_t i = starts[step]; i < starts[step + 1]; i++) {
            if (serves && isnan(u[i])) {
                residuals[0][i] = NAN;
                lost++;
            }
            u[i] = isnan(u[i]) ? 0 : u[i];
            residuals[term->term.field][i] -= slope.inner * u[i];
        }
    }
    if (term->term.layer >= 0)
        job->analysis->lost[term->term.layer] = lost;
}

static kpi_status take_out_terms(study *job, const kpi_event_variogram *variogram, kpi_error *error)
{
    const kpi_fit_input *input = job->given->input;
    kpi_list_analysis *found = job->found;
    restore_fields(job);
    if (input->covariate_count == 0 && !job->analysis->has_trend)
        return KPI_OK;
    find_candidates(job);
    const kpi_event_process process = kpi_event_process_of(job->events, variogram);
    kpi_list_term_question question = {input, job->analysis->covariates, job->is_candidate,
                                       .row_count = TERM_ROWS};
    kpi_conditional *rows =
        kpi_sample_conditionals(&process, job->given->network->threads, &question.row_count);
    kpi_status status = rows ? KPI_OK : KPI_NO_MEMORY(error);
    question.rows = rows;
    for (uint32_t f = 0; status == KPI_OK && f < found->field_count; f++) {
        question.has_trend =
            job->analysis->has_trend && f < kpi_traits_of_kind(job->given->kind)->variance_fields;
        status = kpi_choose_list_terms(&question, f, found->residuals[f],
                                       &job->analysis->fields[f].terms, error);
    }
    free(rows);
    restore_fields(job);
    for (size_t f = 0; status == KPI_OK && f < found->field_count; f++) {
        kpi_term_list *terms = &job->analysis->fields[f].terms;
        for (size_t k = 0; k < terms->count; k++)
            take_out_term(job, &terms->terms[k]);
    }
    return status;
}

static double given_or(double given, double usual)
{
    return isnan(given) ? usual : given;
}

static kpi_event_variogram usual_variogram(const study *job)
{
    const kpi_variogram *fixed = &job->given->variogram->fixed;
    const kpi_event_list *events = job->events;
    const double span = events->events[events->count - 1].time - events->events[0].time;
    const double interval = fmax(span, 1) / (double)events->step_count;
    const double range = job->given->network->diameter / 5;
    kpi_family family = 0;
    while (!(job->given->variogram->families >> family & 1))
        family++;
    return (kpi_event_variogram){.passing = {.family = family,
                                             .range = given_or(fixed->range, range),
                                             .nugget = given_or(fixed->nugget, 0.05),
                                             .ratio = given_or(fixed->ratio, 1),
                                             .azimuth = given_or(fixed->azimuth, 0)},
                                 .lasting_share = 0.3,
                                 .lasting_range = range,
                                 .memory = 5 * interval,
                                 .level_rate = 0.03 / interval,
                                 .offset_share =
                                     2 * events->sensor_count <= events->count ? 0.3 : 0};
}

/* The first search only steers the second: which readings are neighbours, and the terms. */
static kpi_status fit_variogram(study *job, kpi_error *error)
{
    kpi_list_analysis *found = job->found;
    kpi_progress *progress = job->given->network->progress;
    const kpi_vecchia_question question = {job->events,
                                           job->given->variogram,
                                           job->given->network->threads,
                                           kpi_traits_of_kind(job->given->kind)->variance_fields,
                                           found->residuals,
                                           usual_variogram(job)};
    found->whole.variogram = question.usual;
    for (int round = 0; round < 2; round++) {
        KPI_TRY(take_out_terms(job, &found->whole.variogram, error));
        KPI_TRY(kpi_fit_event_variogram(&question, round == 0, &found->whole, error));
        KPI_TRY(kpi_progress_advance(progress, 0.3, error));
    }
    kpi_vecchia_answer rest = found->whole;
    found->process = kpi_event_process_of(job->events, &rest.variogram);
    KPI_TRY(kpi_take_out_lasting(&found->lasting, &found->process, question.threads,
                                 found->field_count, found->residuals, error));
    KPI_TRY(kpi_progress_advance(progress, 0.3, error));
    if (found->lasting.count > 0)
        KPI_TRY(kpi_fit_event_variogram(&question, false, &rest, error));
    found->process = kpi_event_process_of(job->events, &rest.variogram);
    found->sill = rest.sill;
    job->analysis->variogram = rest.variogram.passing;
    job->analysis->evidence = found->whole.evidence;
    return KPI_OK;
}

typedef struct {
    double squares, count; /* of standardised residuals; a dry reading counts for less */
    double around;         /* the sill of the steps near it */
    double variances;
    kpi_link_tally tally;
} step_errors;

typedef struct {
    const study *job;
    step_errors *steps;
} leaving_out;

static kpi_status leave_out_in_step(void *context, size_t step, kpi_error *error)
{
    (void)error;
    const leaving_out *work = context;
    const study *job = work->job;
    const kpi_kind_traits *kind = kpi_traits_of_kind(job->given->kind);
    const size_t first = job->events->starts[step], size = job->events->starts[step + 1] - first;
    const size_t count =
        KPI_LESSER(size, KPI_GREATER(LEFT_OUT_A_STEP, FEWEST_LEFT_OUT / job->events->step_count));
    step_errors *sums = &work->steps[step];
    for (size_t k = 0; k < count; k++) {
        const size_t i = first + kpi_spread_pick(k, count, size);
        const double reading = job->given->input->readings->values[i];
        double fields[KPI_MAX_FIELDS] = {0};
        kpi_conditional row;
        kpi_condition(&job->found->process, i, false, &row);
        if (row.count == 0)
            continue;
        kpi_fields_of_reading(job->given->kind, reading, fields);
        for (size_t f = 0; f < kind->field_count; f++) {
            const double residual = kpi_whitened(&row, job->found->residuals[f]);
            fields[f] -= residual / row.weights[row.count - 1];
            sums->squares += f < kind->variance_fields ? residual * residual : 0;
        }
        sums->count += kind->has_occurrence ? kpi_rain_variance_share(fields[1]) : 1;
        sums->variances += pow(row.weights[row.count - 1], -2);
        kpi_tally_estimate(&sums->tally, job->given->kind, fields, reading);
    }
    return KPI_OK;
}

/* Each step's own sill is shrunk toward that of the steps around it, by as much of their
 * differences as chance explains. */
static void set_sills(step_errors *steps, size_t count, double *sills)
{
    double excess = 0, weight = 0;
    for (size_t step = 0; step < count; step++) {
        step_errors *own = &steps[step];
        double squares = own->squares, readings = own->count;
        for (size_t lag = 1; readings < SILL_WINDOW && lag < count; lag++) {
            squares += (lag <= step ? own[-(ptrdiff_t)lag].squares : 0) +
                       (step + lag < count ? own[lag].squares : 0);
            readings += (lag <= step ? own[-(ptrdiff_t)lag].count : 0) +
                        (step + lag < count ? own[lag].count : 0);
        }
        own->around = readings > 0 ? squares / readings : 0;
        if (own->around > 0 && own->count > 0) {
            excess += own->count * pow(own->squares / own->count / own->around - 1, 2) - 2;
            weight += own->count;
        }
    }
    const double prior = 2 + 2 * weight / fmax(excess, (weight + 1) / SILL_WINDOW); /* readings */
    for (size_t step = 0; step < count; step++)
        sills[step] =
            (steps[step].squares + prior * steps[step].around) / (steps[step].count + prior);
}

static kpi_status leave_out_readings(const study *job, kpi_error *error)
{
    const size_t count = job->events->step_count;
    kpi_analysis *analysis = job->analysis;
    leaving_out work = {job, KPI_NEW(step_errors, count)};
    kpi_link_tally total = {0};
    if (!work.steps)
        return KPI_NO_MEMORY(error);
    kpi_parallel(job->given->network->threads, count, leave_out_in_step, &work, NULL);
    for (size_t step = 0; step < count; step++)
        kpi_tally_add(&total, &work.steps[step].tally);
    for (size_t step = 0; step < count; step++)
        job->found->left_out_variance += work.steps[step].variances / fmax(total.count, 1);
    set_sills(work.steps, count, analysis->variances);
    analysis->loo_rmse = kpi_tally_finish(&total, job->given->kind, &analysis->ramp);
    analysis->fields[0].loo_rmse = analysis->loo_rmse;
    free(work.steps);
    return KPI_OK;
}

kpi_status kpi_analyse_list(kpi_list_analysis *found, kpi_analysis *analysis,
                            const kpi_analysis_input *given, kpi_error *error)
{
    kpi_event_list *events = &found->list.events;
    study job = {found, analysis, given, events, {0}};
    found->field_count = analysis->field_count = kpi_field_count(given->kind);
    analysis->has_trend = given->input->trend == KPI_TREND_LINEAR;
    analysis->variances = KPI_NEW(double, events->step_count);
    found->residuals[0] = KPI_NEW(double, found->field_count * events->count);
    if (!analysis->variances || !found->residuals[0])
        return KPI_NO_MEMORY(error);
    found->residuals[1] = found->residuals[0] + events->count;
    events->usable = found->residuals[0];
    events->compass = given->network->compass;
    KPI_TRY(kpi_gather_covariates(given->input, analysis->covariates, error));
    KPI_TRY(fit_variogram(&job, error));
    return leave_out_readings(&job, error);
}

void kpi_list_analysis_free(kpi_list_analysis *found)
{
    kpi_reading_list_free(&found->list);
    free(found->residuals[0]);
    free(found->lasting.prior);
}
