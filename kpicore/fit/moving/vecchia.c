/* Whitens readings by their conditionals, and searches for the most likely variogram. */
#include "fit/moving/vecchia.h"

#include "base/order.h"
#include "base/parallel.h"
#include "base/status.h"
#include "fit/numerics/dense.h"
#include "format/file_layout.h"

#include <string.h>

#define SEARCH_ROWS 1200    /* fix a variance to 4% */
#define ROWS_AT_ONCE 64     /* for one thread */
#define PRIOR_DEVIATION 3.0 /* of each parameter's logarithm or log odds */
/* Few data tell the two fields apart, and the likelihood has long ridges between them. */
#define FIELDS_DEVIATION 1.0
#define MOST_PARAMETERS 7
#define MOST_ROUNDS 12
#define LEAST_GAIN 0.5   /* of the log likelihood, for a round to be followed by another */
#define LONGEST_STEP 2.0 /* of a parameter in one round */
#define NUDGE 1e-3       /* for a finite difference */

static void weigh(const kpi_event_process *process, kpi_conditional *conditional)
{
    double lower[2 * (KPI_CONDITIONING + 1) * (KPI_CONDITIONING + 1)],
        to_first[KPI_CONDITIONING + 1];
    const size_t size = conditional->count - 1;
    double *weights = conditional->weights;
    const bool ok =
        kpi_factor_differences(process, conditional->readings, size + 1, lower, to_first);
    weights[0] = 0;
    for (size_t j = size; j-- > 0;) { /* the last row of the factor's inverse */
        double sum = j + 1 == size;
        for (size_t i = j + 1; i < size; i++)
            sum -= lower[j * size + i] * weights[i + 1];
        weights[j + 1] = ok ? sum / lower[j * size + j] : 0;
        weights[0] -= weights[j + 1];
    }
}

void kpi_condition(const kpi_event_process *process, size_t reading, bool from_earlier,
                   kpi_conditional *conditional)
{
    const kpi_event *event = &process->list->events[reading];
    const kpi_event_target target = {event->place, 0, event->step, reading, from_earlier};
    const size_t count =
        isnan(process->list->usable[reading])
            ? 0
            : kpi_choose_neighbours(process, &target, KPI_CONDITIONING, conditional->readings);
    conditional->readings[count] = (uint32_t)reading;
    conditional->count = count + 1;
    if (count > 0)
        weigh(process, conditional);
    if (count == 0 || conditional->weights[count] == 0)
        conditional->count = 0;
}

double kpi_whitened(const kpi_conditional *conditional, const double *values)
{
    double sum = 0;
    for (size_t i = 1; i < conditional->count; i++)
        sum += conditional->weights[i] *
               (values[conditional->readings[i]] - values[conditional->readings[0]]);
    return sum;
}

typedef struct {
    kpi_event_process process;
    kpi_conditional *rows;
    size_t count;
    bool chooses; /* the neighbours too, and not only their weights */
} row_job;

static kpi_status work_on_rows(void *context, size_t run, kpi_error *error)
{
    (void)error;
    const row_job *job = context;
    for (size_t row = run * ROWS_AT_ONCE; row < KPI_LESSER((run + 1) * ROWS_AT_ONCE, job->count);
         row++) {
        if (job->chooses)
            kpi_condition(&job->process, kpi_spread_pick(row, job->count, job->process.list->count),
                          true, &job->rows[row]);
        else
            weigh(&job->process, &job->rows[row]);
    }
    return KPI_OK;
}

static void run_rows(row_job job, int threads)
{
    kpi_parallel(threads, (job.count + ROWS_AT_ONCE - 1) / ROWS_AT_ONCE, work_on_rows, &job, NULL);
}

kpi_conditional *kpi_sample_conditionals(const kpi_event_process *process, int threads,
                                         size_t *count)
{
    const size_t tried = KPI_LESSER(*count, process->list->count);
    kpi_conditional *rows = KPI_NEW(kpi_conditional, tried);
    *count = 0;
    if (rows)
        run_rows((row_job){*process, rows, tried, true}, threads);
    for (size_t row = 0; rows && row < tried; row++) {
        if (rows[row].count > 0)
            rows[(*count)++] = rows[row];
    }
    return rows;
}

typedef struct {
    const kpi_vecchia_question *question;
    kpi_conditional *rows;
    size_t count;
    kpi_event_variogram trial;
    double range_ratio; /* lasting over passing, which is searched in place of the former */
    double sill;
    /* Each row's log deviation and each field's residual: at the trial, then their derivatives. */
    double (*outcomes)[SEARCH_ROWS][1 + KPI_MAX_FIELDS];

    size_t dimensions;
    struct {
        double *value;            /* in the trial */
        double centre, deviation; /* of its prior, on the scale of the search */
        bool is_share;
    } free[MOST_PARAMETERS];
} likelihood;

static double unbounded(double value, bool is_share)
{
    return log(is_share ? value / (1 - value) : value);
}

static void set_free(likelihood *job, double *value, double usual, double deviation, bool is_share)
{
    job->free[job->dimensions].deviation = deviation;
    job->free[job->dimensions].value = value;
    job->free[job->dimensions].centre = unbounded(usual, is_share);
    job->free[job->dimensions++].is_share = is_share;
}

static void list_parameters(likelihood *job)
{
    const kpi_vecchia_question *question = job->question;
    const kpi_event_variogram *usual = &question->usual;
    kpi_event_variogram *trial = &job->trial;
    if (isnan(question->request->fixed.range))
        set_free(job, &trial->passing.range, usual->passing.range, PRIOR_DEVIATION, false);
    if (isnan(question->request->fixed.nugget))
        set_free(job, &trial->passing.nugget, usual->passing.nugget, PRIOR_DEVIATION, true);
    set_free(job, &trial->lasting_share, usual->lasting_share, FIELDS_DEVIATION, true);
    set_free(job, &job->range_ratio, 1, FIELDS_DEVIATION, false);
    set_free(job, &trial->memory, usual->memory, PRIOR_DEVIATION, false);
    set_free(job, &trial->level_rate, usual->level_rate, PRIOR_DEVIATION, false);
    if (usual->offset_share > 0)
        set_free(job, &trial->offset_share, usual->offset_share, PRIOR_DEVIATION, true);
}

/* Minus the log likelihood of the trial, at the best sill. It fills outcomes[slot]. */
static double cost_of_trial(likelihood *job, size_t slot)
{
    const kpi_vecchia_question *question = job->question;
    const double count = (double)job->count;
    double squares = 0, logs = 0;
    run_rows(
        (row_job){kpi_event_process_of(question->list, &job->trial), job->rows, job->count, false},
        question->threads);
    for (size_t i = 0; i < job->count; i++) {
        const kpi_conditional *row = &job->rows[i];
        double *outcome = job->outcomes[slot][i];
        logs += outcome[0] = -log(row->weights[row->count - 1]);
        for (size_t field = 0; field < question->field_count; field++) {
            const double whitened = kpi_whitened(row, question->values[field]);
            outcome[1 + field] = whitened / row->weights[row->count - 1];
            squares += whitened * whitened;
        }
    }
    job->sill = squares / fmax(count * (double)question->field_count, 1);
    return job->sill > 0 || isinf(logs) ? logs + count / 2 * log(job->sill + 1e-300) : 0;
}

static double cost_at(likelihood *job, const double *point, size_t slot)
{
    double prior = 0;
    for (size_t k = 0; k < job->dimensions; k++) {
        *job->free[k].value = job->free[k].is_share ? 1 / (1 + exp(-point[k])) : exp(point[k]);
        prior += pow((point[k] - job->free[k].centre) / job->free[k].deviation, 2) / 2;
    }
    job->trial.lasting_range = job->range_ratio * job->trial.passing.range;
    return prior + cost_of_trial(job, slot);
}

/* Returns the cost's derivative. The sill takes up the mean change of the log deviations. */
static double differentiate(likelihood *job, double *point, size_t k, double cost)
{
    double mean = 0;
    point[k] += NUDGE;
    const double slope = (cost_at(job, point, 1 + k) - cost) / NUDGE;
    point[k] -= NUDGE;
    for (size_t i = 0; i < job->count; i++) {
        double *change = job->outcomes[1 + k][i];
        for (size_t j = 0; j <= job->question->field_count; j++)
            change[j] = (change[j] - job->outcomes[0][i][j]) / NUDGE;
        mean += change[0] / (double)job->count;
    }
    for (size_t i = 0; i < job->count; i++)
        job->outcomes[1 + k][i][0] -= mean;
    return slope;
}

/* Fisher's scoring: with a row's prediction m and deviation s, the information is the sum of
 * dm dm' / s^2 + 2 dlog(s) dlog(s)'. The outcomes must be those at `point`. */
static bool find_step(likelihood *job, double *point, double cost, double *step)
{
    const size_t size = job->dimensions, fields = job->question->field_count;
    const double sill = job->sill;
    double information[MOST_PARAMETERS * MOST_PARAMETERS] = {0};
    for (size_t k = 0; k < size; k++) {
        step[k] = -differentiate(job, point, k, cost);
        information[k * size + k] = pow(job->free[k].deviation, -2);
    }
    for (size_t i = 0; i < job->count; i++) {
        const double precision = exp(-2 * job->outcomes[0][i][0]) / (sill * (double)fields);
        for (size_t k = 0; k < size * size; k++) {
            const double *a = job->outcomes[1 + k / size][i], *b = job->outcomes[1 + k % size][i];
            information[k] += 2 * a[0] * b[0] + precision * (a[1] * b[1] + a[2] * b[2]);
        }
    }
    const kpi_matrix lower = kpi_by_columns(information, size, size);
    if (!kpi_cholesky(lower))
        return false;
    kpi_solve_triangle(lower, KPI_LOWER, kpi_by_columns(step, size, 1));
    kpi_solve_triangle(kpi_transposed(lower), KPI_UPPER, kpi_by_columns(step, size, 1));
    return true;
}

/* Halves the step until it gains. Returns the new cost, or the old one if it never does. */
static double take_step(likelihood *job, double *point, const double *step, double cost)
{
    double longest = LONGEST_STEP, next[MOST_PARAMETERS];
    for (size_t k = 0; k < job->dimensions; k++)
        longest = fmax(longest, fabs(step[k]));
    for (int halvings = 0; halvings < 4; halvings++) {
        for (size_t k = 0; k < job->dimensions; k++)
            next[k] = point[k] + ldexp(step[k] * LONGEST_STEP / longest, -halvings);
        const double lower = cost_at(job, next, 0);
        if (lower < cost) {
            memcpy(point, next, job->dimensions * sizeof *point);
            return lower;
        }
    }
    return cost;
}

/* Leaves the best variogram in the trial. */
static double search(likelihood *job)
{
    double point[MOST_PARAMETERS], step[MOST_PARAMETERS];
    job->range_ratio = job->trial.lasting_range / job->trial.passing.range;
    for (size_t k = 0; k < job->dimensions; k++)
        point[k] = unbounded(*job->free[k].value, job->free[k].is_share);
    double cost = cost_at(job, point, 0), before = INFINITY;
    for (int round = 0; round < MOST_ROUNDS && before - cost > LEAST_GAIN && job->sill > 0 &&
                        find_step(job, point, cost, step);
         round++) {
        before = cost;
        cost = take_step(job, point, step, cost);
    }
    return cost_at(job, point, 0);
}

static void search_families(likelihood *job, double least)
{
    const kpi_variogram_request *request = job->question->request;
    kpi_event_variogram best = job->trial;
    const kpi_family first = best.passing.family;
    for (kpi_family family = first + 1; family < KPI_FAMILY_COUNT; family++) {
        const kpi_family_traits *traits = kpi_traits_of(family);
        const double factor =
            traits->range_factor / kpi_traits_of(best.passing.family)->range_factor;
        /* In space and time a spherical field is too like the exponential to repay a search. */
        if (!(request->families >> family & 1) || !traits->decays ||
            (traits->follows && best.passing.family != family - 1 &&
             request->families >> (family - 1) & 1))
            continue;
        job->trial = best;
        job->trial.passing.family = family;
        job->trial.passing.range *= isnan(request->fixed.range) ? factor : 1;
        job->trial.lasting_range *= factor;
        const double cost = search(job) + traits->evidence;
        best = cost < least ? job->trial : best;
        least = fmin(cost, least);
    }
    job->trial = best;
}

kpi_status kpi_fit_event_variogram(const kpi_vecchia_question *question, bool of_family,
                                   kpi_vecchia_answer *answer, kpi_error *error)
{
    const kpi_event_process start = kpi_event_process_of(question->list, &answer->variogram);
    likelihood job = {.question = question, .count = SEARCH_ROWS, .trial = answer->variogram};
    job.rows = kpi_sample_conditionals(&start, question->threads, &job.count);
    job.outcomes = kpi_allocate(1 + MOST_PARAMETERS, sizeof *job.outcomes);
    if (!job.rows || !job.outcomes) {
        free(job.rows);
        free(job.outcomes);
        return KPI_NO_MEMORY(error);
    }
    list_parameters(&job);
    const double least = search(&job);
    if (of_family)
        search_families(&job, least);
    const double cost = cost_of_trial(&job, 0);
    *answer = (kpi_vecchia_answer){job.trial, job.sill, 0};
    job.trial.passing.nugget = 1;
    answer->evidence = cost_of_trial(&job, 0) - cost;
    free(job.rows);
    free(job.outcomes);
    return KPI_OK;
}
