/* With the precision P, station i misses by (P y)_i / P_ii (Dubrule, 1983). Leaving it out of the
 * slope of a term u likewise takes (P u)_i (P y)_i / P_ii from u'P y, and so on. */
#include "fit/terms/term_trial.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/numerics/band_solver.h"

#include <string.h>

/* Below this share of the whole, what is left of a sum without one station is only rounding. */
#define LEAST_SHARE 1e-9

static void weigh(const kpi_trial *trial, double *vector)
{
    double *part = vector;
    for (size_t g = 0; g < trial->group_count; part += trial->groups[g++].count)
        kpi_group_weigh(&trial->groups[g], part, 1);
}

static kpi_status find_diagonal(const kpi_group *group, double *diagonal, kpi_error *error)
{
    const size_t count = group->count;
    double *units = kpi_allocate(count * count, sizeof *units);
    if (!units)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        units[i * (count + 1)] = 1;
    kpi_group_weigh(group, units, count);
    for (size_t i = 0; i < count; i++)
        diagonal[i] = units[i * (count + 1)];
    free(units);
    return KPI_OK;
}

static kpi_status make_groups(kpi_trial *trial, const kpi_process *process, kpi_error *error)
{
    const size_t all = kpi_network_group_count(process->network);
    trial->group_count = KPI_LESSER(all, KPI_TRIAL_GROUPS);
    for (size_t g = 0; g < trial->group_count; g++) {
        KPI_TRY(kpi_group_make(&trial->groups[g], process, g * all / trial->group_count, error));
        trial->count += trial->groups[g].count;
    }
    return KPI_OK;
}

kpi_status kpi_trial_start(kpi_trial *trial, const kpi_process *process, const kpi_step_set *set,
                           const double *readings, size_t most_terms, kpi_error *error)
{
    *trial = (kpi_trial){.set = set};
    KPI_TRY(make_groups(trial, process, error));
    const size_t count = trial->count, cells = count * set->count;
    trial->stations = KPI_NEW(uint32_t, count);
    trial->is_scored = KPI_NEW(bool, cells);
    trial->weighed = KPI_NEW(double, 3 * cells + (1 + most_terms) * count + 2 * set->count);
    if (!trial->stations || !trial->is_scored || !trial->weighed)
        return KPI_NO_MEMORY(error);
    trial->u = trial->weighed + cells;
    trial->z = trial->u + cells;
    trial->diagonal = trial->z + cells;
    trial->directions = trial->diagonal + count;
    trial->sums = trial->directions + most_terms * count;
    for (size_t g = 0, at = 0; g < trial->group_count; at += trial->groups[g++].count) {
        const kpi_group *group = &trial->groups[g];
        memcpy(trial->stations + at, group->stations, group->count * sizeof(uint32_t));
        KPI_TRY(find_diagonal(group, trial->diagonal + at, error));
    }
    for (size_t k = 0; k < set->count; k++) {
        for (size_t i = 0; i < count; i++) {
            const size_t station = trial->stations[i], cell = station * set->count + k;
            trial->weighed[k * count + i] = set->values[cell];
            trial->is_scored[k * count + i] =
                !isnan(readings[cell]) && !process->network->outliers[station];
        }
        weigh(trial, trial->weighed + k * count);
    }
    return KPI_OK;
}

void kpi_trial_free(kpi_trial *trial)
{
    for (size_t g = 0; g < trial->group_count; g++)
        free(trial->groups[g].lower);
    free(trial->stations);
    free(trial->is_scored);
    free(trial->weighed);
}

double kpi_trial_press(const kpi_trial *trial)
{
    double sum = 0;
    for (size_t cell = 0; cell < trial->count * trial->set->count; cell++) {
        const double precision = trial->diagonal[cell % trial->count];
        if (trial->is_scored[cell] && precision > 0)
            sum += pow(trial->weighed[cell] / precision, 2);
    }
    return sum;
}

/* Returns how far apart the steps' vectors lie, and leaves u'P u and u'P y in `sums`. */
static size_t lay_out(kpi_trial *trial, const kpi_term *term, const kpi_column *covariate)
{
    const size_t count = trial->count, stride = covariate->steps > 1 ? count : 0;
    for (size_t k = 0; k < trial->set->count; k++) {
        double *u = trial->u + k * stride, *z = trial->z + k * stride;
        for (size_t i = 0; (k == 0 || stride > 0) && i < count; i++) {
            const double shape = kpi_term_shape(
                term, kpi_column_at(covariate, trial->stations[i], kpi_step_of(trial->set, k)));
            u[i] = z[i] = isnan(shape) ? 0 : shape;
        }
        if (k == 0 || stride > 0)
            weigh(trial, z);
        const double alone = kpi_inner_product(u, z, count);
        for (size_t j = 0; (k == 0 || stride > 0) && j < trial->taken; j++) {
            const double *direction = trial->directions + j * count;
            const double along = kpi_inner_product(direction, u, count);
            for (size_t i = 0; i < count; i++)
                z[i] -= along * direction[i];
        }
        if (kpi_inner_product(u, z, count) <=
            LEAST_SHARE * alone) /* it repeats the terms before it */
            memset(z, 0, count * sizeof *z);
        trial->sums[2 * k] = kpi_inner_product(u, z, count);
        trial->sums[2 * k + 1] =
            trial->sums[2 * k] > 0 ? kpi_inner_product(u, trial->weighed + k * count, count) : 0;
    }
    return stride;
}

/* The squared residuals of one station, with the series' slope, with each step's own, and halfway.
 */
static void add_squared_residuals(const kpi_trial *trial, size_t stride, size_t i, double sums[3])
{
    const double precision = trial->diagonal[i];
    double information = 0, product = 0, whole = 0;
    for (size_t k = 0; k < trial->set->count; k++) {
        const double z = trial->z[k * stride + i];
        whole += trial->sums[2 * k];
        information += trial->sums[2 * k] - z * z / precision;
        product += trial->sums[2 * k + 1] - z * trial->weighed[k * trial->count + i] / precision;
    }
    const double pooled = information > LEAST_SHARE * whole ? product / information : 0;
    for (size_t k = 0; k < trial->set->count; k++) {
        const double z = trial->z[k * stride + i], y = trial->weighed[k * trial->count + i];
        const double rest = trial->sums[2 * k] - z * z / precision;
        const double own = rest > LEAST_SHARE * trial->sums[2 * k]
                               ? (trial->sums[2 * k + 1] - z * y / precision) / rest
                               : pooled;
        for (int j = 0; trial->is_scored[k * trial->count + i] && j < 3; j++) {
            const double residual = (y - z * (pooled + j * (own - pooled) / 2)) / precision;
            sums[j] += residual * residual;
        }
    }
}

double kpi_trial_try(kpi_trial *trial, const kpi_term *term, const kpi_column *covariate)
{
    const size_t stride = lay_out(trial, term, covariate);
    double sums[3] = {0};
    for (size_t i = 0; i < trial->count; i++) {
        if (trial->diagonal[i] > 0)
            add_squared_residuals(trial, stride, i, sums);
    }
    return fmin(sums[0], fmin(sums[1], sums[2]));
}

/* A static term leaves with a slope for each step, and one that varies with the series' slope. */
void kpi_trial_take(kpi_trial *trial, const kpi_term *term, const kpi_column *covariate)
{
    const size_t stride = lay_out(trial, term, covariate), count = trial->count;
    double information = 0, product = 0;
    for (size_t k = 0; k < trial->set->count; k++) {
        information += trial->sums[2 * k];
        product += trial->sums[2 * k + 1];
    }
    if (!(information > 0))
        return;
    for (size_t k = 0; k < trial->set->count; k++) {
        const double slope =
            stride ? product / information : trial->sums[2 * k + 1] / trial->sums[0];
        for (size_t i = 0; i < count; i++)
            trial->weighed[k * count + i] -= slope * trial->z[k * stride + i];
    }
    if (stride > 0)
        return;
    double *direction = trial->directions + trial->taken++ * count;
    for (size_t i = 0; i < count; i++) {
        direction[i] = trial->z[i] / sqrt(trial->sums[0]);
        const double left = trial->diagonal[i] - direction[i] * direction[i];
        trial->diagonal[i] = left > LEAST_SHARE * trial->diagonal[i] ? left : 0;
    }
}
