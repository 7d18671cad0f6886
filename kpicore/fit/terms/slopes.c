/* Sums the normal equations over the network's groups, and solves them with a prior. */
#include "fit/terms/slopes.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/numerics/dense.h"
#include "fit/terms/group_precision.h"

#include <string.h>

#define STEPS_AT_ONCE 64

/* Of a term's mean information. It settles what the stations leave open, and sways nothing else. */
#define RIDGE 1e-12

/* Of the mean sill. Gauges that are all dry agree perfectly, yet that says nothing of a shower
 * which a radar sees between them. */
#define LEAST_VARYING_SILL 0.05

static double *matrix_of(const kpi_normal_equations *equations, size_t k)
{
    return equations->matrices + (equations->vary ? k : 0) * equations->terms * equations->terms;
}

/* Of the differences from the first station, so that a constant step gets exact zeros. */
static void add_products(const kpi_group *group, const kpi_term_list *list, const kpi_step_set *set,
                         size_t k, const double *weighed, kpi_normal_equations *equations)
{
    const size_t terms = list->count, step = kpi_step_of(set, k), first = group->stations[0];
    for (size_t i = 1; i < group->count; i++) {
        const size_t station = group->stations[i];
        const double rise =
            set->values[station * set->count + k] - set->values[first * set->count + k];
        for (size_t a = 0; a < terms; a++)
            equations->rights[k * terms + a] += weighed[a * group->count + i] * rise;
        for (size_t b = 0; (equations->vary || k == 0) && b < terms; b++) {
            const kpi_fitted_term *term = &list->terms[b];
            const double u = kpi_term_u(term, station, step) - kpi_term_u(term, first, step);
            for (size_t a = 0; a < terms; a++)
                matrix_of(equations, k)[b * terms + a] += weighed[a * group->count + i] * u;
        }
    }
}

static void add_group(const kpi_group *group, const kpi_term_list *list, const kpi_step_set *set,
                      double *weighed, kpi_normal_equations *equations)
{
    const size_t size = list->count * group->count;
    for (size_t from = 0, count = 0; group->count > 0 && from < set->count; from += count) {
        count = equations->vary ? KPI_LESSER(STEPS_AT_ONCE, set->count - from) : set->count;
        const size_t distinct = equations->vary ? count : 1;
        for (size_t i = 0; i < distinct * size; i++)
            weighed[i] =
                kpi_term_u(&list->terms[i % size / group->count], group->stations[i % group->count],
                           kpi_step_of(set, from + i / size));
        kpi_group_weigh(group, weighed, distinct * list->count);
        for (size_t k = 0; k < count; k++)
            add_products(group, list, set, from + k, weighed + k % distinct * size, equations);
    }
}

static kpi_status sum_groups(const kpi_process *process, const kpi_step_set *set,
                             const kpi_term_list *list, kpi_normal_equations *equations,
                             kpi_error *error)
{
    const size_t at_once = equations->vary ? STEPS_AT_ONCE : 1;
    double *weighed = kpi_allocate(at_once * list->count, KPI_SMALL_NETWORK * sizeof(double));
    kpi_status status = weighed ? KPI_OK : KPI_NO_MEMORY(error);
    for (size_t g = 0; status == KPI_OK && g < kpi_network_group_count(process->network); g++) {
        kpi_group group;
        status = kpi_group_make(&group, process, g, error);
        if (status == KPI_OK)
            add_group(&group, list, set, weighed, equations);
        free(group.lower);
    }
    free(weighed);
    return status;
}

/* One small system, with a prior of these weights around these slopes. */
typedef struct {
    size_t terms;
    double ridges[KPI_MOST_FIELD_TERMS], weights[KPI_MOST_FIELD_TERMS];
    double prior[KPI_MOST_FIELD_TERMS];
    double slopes[KPI_MOST_FIELD_TERMS], variances[KPI_MOST_FIELD_TERMS]; /* at a sill of 1 */
    double *factor, *inverse, *mean_matrix;
} solver;

static void solve(solver *with, const double *matrix, const double *right)
{
    const size_t n = with->terms;
    const kpi_matrix factor = kpi_by_columns(with->factor, n, n);
    memcpy(with->factor, matrix, n * n * sizeof *matrix);
    memset(with->inverse, 0, n * n * sizeof *matrix);
    for (size_t a = 0; a < n; a++) {
        const double weight = with->ridges[a] + with->weights[a];
        with->factor[a * (n + 1)] += weight;
        with->inverse[a * (n + 1)] = 1;
        with->slopes[a] = right[a] + weight * with->prior[a];
        with->variances[a] = INFINITY;
    }
    if (!kpi_cholesky(factor)) {
        memcpy(with->slopes, with->prior, n * sizeof *right);
        return;
    }
    kpi_solve_triangle(factor, KPI_LOWER, kpi_by_columns(with->slopes, n, 1));
    kpi_solve_triangle(kpi_transposed(factor), KPI_UPPER, kpi_by_columns(with->slopes, n, 1));
    kpi_solve_triangle(factor, KPI_LOWER, kpi_by_columns(with->inverse, n, n));
    for (size_t a = 0; a < n; a++) {
        with->variances[a] = 0;
        for (size_t b = a; b < n; b++)
            with->variances[a] += with->inverse[a * n + b] * with->inverse[a * n + b];
    }
}

static void solve_step(solver *with, const kpi_normal_equations *equations, size_t k)
{
    solve(with, matrix_of(equations, k), equations->rights + k * with->terms);
}

static double *solver_room(const kpi_normal_equations *equations)
{
    return KPI_NEW(double, 3 * equations->terms * equations->terms);
}

/* Leaves the pooled slopes as the prior, and the variances of an average step. */
static void start_solver(solver *with, const kpi_normal_equations *equations, double *room)
{
    const size_t n = equations->terms;
    double mean_right[KPI_MOST_FIELD_TERMS] = {0};
    *with = (solver){.terms = n};
    with->factor = room;
    with->inverse = with->factor + n * n;
    with->mean_matrix = with->inverse + n * n;
    for (size_t k = 0; k < equations->steps; k++) {
        for (size_t i = 0; i < n * n; i++)
            with->mean_matrix[i] += matrix_of(equations, k)[i] / (double)equations->steps;
        for (size_t a = 0; a < n; a++)
            mean_right[a] += equations->rights[k * n + a] / (double)equations->steps;
    }
    for (size_t a = 0; a < n; a++) {
        const double information = with->mean_matrix[a * (n + 1)];
        with->ridges[a] = information > 0 ? RIDGE * information : 1e100;
    }
    solve(with, with->mean_matrix, mean_right);
    memcpy(with->prior, with->slopes, sizeof with->prior);
}

static bool is_absent(const kpi_fitted_term *term, size_t step)
{
    return isnan(kpi_column_at(&term->u, 0, step));
}

/* The ridge must leave no trace of the pooled slopes in a step at which all stations agree. */
static void keep_slopes(const solver *with, const kpi_normal_equations *equations, size_t k,
                        size_t step, kpi_term_list *list)
{
    for (size_t a = 0; a < list->count; a++) {
        kpi_fitted_term *term = &list->terms[a];
        const bool flat = equations->rights[k * list->count + a] == 0 && !term->varies;
        term->slopes[step].inner = flat || is_absent(term, step) ? 0 : with->slopes[a];
    }
}

kpi_status kpi_find_slopes(const kpi_process *process, const kpi_step_set *set, kpi_term_list *list,
                           kpi_normal_equations *equations, kpi_error *error)
{
    const size_t terms = list->count;
    *equations = (kpi_normal_equations){.terms = terms, .steps = set->count};
    if (terms == 0)
        return KPI_OK;
    for (size_t a = 0; a < terms; a++)
        equations->vary |= list->terms[a].varies;
    equations->matrices =
        kpi_allocate(equations->vary ? set->count : 1, terms * terms * sizeof(double));
    equations->rights = kpi_allocate(set->count, terms * sizeof(double));
    if (!equations->matrices || !equations->rights)
        return KPI_NO_MEMORY(error);
    KPI_TRY(sum_groups(process, set, list, equations, error));
    solver with;
    double *room = solver_room(equations);
    if (!room)
        return KPI_NO_MEMORY(error);
    start_solver(&with, equations, room);
    for (size_t a = 0; a < terms; a++)
        list->terms[a].pooled = with.prior[a];
    for (size_t k = 0; k < set->count; k++) {
        solve_step(&with, equations, k);
        keep_slopes(&with, equations, k, kpi_step_of(set, k), list);
    }
    free(room);
    return KPI_OK;
}

void kpi_normal_equations_free(kpi_normal_equations *equations)
{
    free(equations->matrices);
    free(equations->rights);
}

/* The variance of the true slopes from step to step: that of their estimates, less chance's. */
static void find_scatter(solver *with, const kpi_normal_equations *equations, const double *sills,
                         double *scatters)
{
    double weights[KPI_MOST_FIELD_TERMS] = {0};
    const double steps = (double)equations->steps;
    for (size_t k = 0; steps > 1 && k < equations->steps; k++) {
        solve_step(with, equations, k);
        for (size_t a = 0; a < with->terms; a++) {
            const double off = with->slopes[a] - with->prior[a], weight = 1 / with->variances[a];
            if (weight > 1e3 * with->ridges[a]) {
                scatters[a] += weight * off * off * steps / (steps - 1) - sills[k];
                weights[a] += weight;
            }
        }
    }
    for (size_t a = 0; a < with->terms; a++)
        scatters[a] = scatters[a] > 0 ? scatters[a] / weights[a] : 0;
}

/* A trend carries on with the step's own slope; anything else with the series' median one. */
static void set_outer_slopes(kpi_fitted_term *term, size_t steps, double *sorted)
{
    size_t count = 0;
    for (size_t step = 0; step < steps; step++) {
        if (!is_absent(term, step))
            sorted[count++] = term->slopes[step].inner;
    }
    qsort(sorted, count, sizeof *sorted, kpi_by_number);
    for (size_t step = 0; step < steps; step++) {
        kpi_slope *slope = &term->slopes[step];
        if (is_absent(term, step))
            *slope = (kpi_slope){0};
        else if (term->term.layer < 0)
            slope->outer = slope->inner;
        else
            slope->outer = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
    }
}

static void shrink(solver *with, const kpi_normal_equations *equations, const double *sills,
                   kpi_term_list *list)
{
    double scatters[KPI_MOST_FIELD_TERMS] = {0}, chances[KPI_MOST_FIELD_TERMS], mean_sill = 0;
    memcpy(chances, with->variances, sizeof chances);
    find_scatter(with, equations, sills, scatters);
    for (size_t step = 0; step < equations->steps; step++)
        mean_sill += sills[step] / (double)equations->steps;
    for (size_t step = 0; step < equations->steps; step++) {
        for (size_t a = 0; a < list->count; a++) {
            kpi_fitted_term *term = &list->terms[a];
            const double sill = fmax(sills[step], term->varies * LEAST_VARYING_SILL * mean_sill);
            const double certain = with->ridges[a] / RIDGE / RIDGE;
            with->weights[a] = sill > 0 ? fmin(sill / scatters[a], certain) : 0;
            term->slopes[step].variance = (term->term.layer < 0 ? 0 : scatters[a]) +
                                          (isfinite(chances[a]) ? sills[step] * chances[a] : 0);
        }
        solve_step(with, equations, step);
        keep_slopes(with, equations, step, step, list);
    }
}

kpi_status kpi_shrink_slopes(const kpi_normal_equations *equations, const double *sills,
                             kpi_term_list *list, kpi_error *error)
{
    solver with;
    double *room = solver_room(equations), *sorted = KPI_NEW(double, equations->steps);
    const kpi_status status = room && sorted ? KPI_OK : KPI_NO_MEMORY(error);
    if (room && sorted) {
        start_solver(&with, equations, room);
        shrink(&with, equations, sills, list);
        for (size_t a = 0; a < list->count; a++)
            set_outer_slopes(&list->terms[a], equations->steps, sorted);
    }
    free(room);
    free(sorted);
    return status;
}
