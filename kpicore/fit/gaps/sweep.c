/* Follows the stations that come and go by updates of low rank. */
#include "fit/gaps/sweep.h"

#include "fit/numerics/dense.h"
#include "fit/numerics/weighted_sum.h"

#include <string.h>

#define CHANGES_AT_ONCE 16 /* in one product of matrices */

/* So many times the members' number. Rounding builds up, and a fresh start costs a quarter of it.
 */
#define CHANGES_TO_RESTART 4

void kpi_sweep_start(kpi_sweep *sweep, const double *covariances, size_t count, double *room)
{
    *sweep = (kpi_sweep){.count = count, .covariances = covariances};
    sweep->swept = memcpy(room, covariances, count * count * sizeof *room);
}

static size_t count_changes(const kpi_sweep *sweep, const double *values)
{
    size_t changes = 0;
    for (size_t i = 0; i < sweep->count; i++)
        changes += sweep->reports[i] == (isnan(values[i]) != 0);
    return changes;
}

bool kpi_sweep_differs(const kpi_sweep *sweep, const double *values)
{
    return count_changes(sweep, values) > 0;
}

/* Sweeping member k in (s = 1) or out (s = -1) takes w w' / S_kk + 2 s e_k e_k' from S, where
 * w = S_k - s e_k. */
static void toggle(kpi_sweep *sweep, const size_t *members, size_t changes)
{
    const size_t count = sweep->count;
    double rows[CHANGES_AT_ONCE * KPI_MOST_MEMBERS], pivots[CHANGES_AT_ONCE];
    double scaled[CHANGES_AT_ONCE * KPI_MOST_MEMBERS];
    for (size_t c = 0; c < changes; c++) {
        const size_t k = members[c];
        double *row = rows + c * count;
        kpi_summands earlier;
        earlier.count = 0;
        kpi_summands_add(&earlier, 1, sweep->swept + k * count);
        for (size_t before = 0; before < c; before++)
            kpi_summands_add(&earlier, -scaled[before * count + k], rows + before * count);
        kpi_weighted_sum(&earlier, count, row);
        const double sign = (sweep->reports[k] ^= true) ? 1 : -1;
        pivots[c] = 1 / row[k];
        row[k] -= sign;
        sweep->swept[k * (count + 1)] -= 2 * sign;
        for (size_t i = 0; i < count; i++)
            scaled[c * count + i] = row[i] * pivots[c];
    }
    kpi_multiply(kpi_by_rows(sweep->swept, count, count), 1, -1,
                 kpi_by_columns(scaled, count, changes), kpi_by_rows(rows, changes, count));
    sweep->changes += changes;
}

void kpi_sweep_to(kpi_sweep *sweep, const double *values)
{
    const size_t count = sweep->count, changes = count_changes(sweep, values);
    size_t members[CHANGES_AT_ONCE], pending = 0, reporting = 0;
    if (changes == 0)
        return;
    double ones[KPI_MOST_MEMBERS] = {0};
    for (size_t i = 0; i < count; i++) {
        reporting += !isnan(values[i]);
        ones[i] = 1;
    }
    if (reporting < changes || sweep->changes > CHANGES_TO_RESTART * count)
        kpi_sweep_start(sweep, sweep->covariances, count, sweep->swept);
    for (size_t i = 0; i < count; i++) {
        if (sweep->reports[i] == (isnan(values[i]) != 0))
            members[pending++] = i;
        if (pending == CHANGES_AT_ONCE || (pending > 0 && i + 1 == count)) {
            toggle(sweep, members, pending);
            pending = 0;
        }
    }
    kpi_sweep_apply(sweep, ones, sweep->ones);
    sweep->mean_precision = 0;
    for (size_t i = 0; i < count; i++)
        sweep->mean_precision -= sweep->reports[i] ? sweep->ones[i] : 0;
}

void kpi_sweep_apply(const kpi_sweep *sweep, const double *values, double *result)
{
    kpi_summands terms;
    terms.count = 0;
    memset(result, 0, sweep->count * sizeof *result);
    for (size_t i = 0; i < sweep->count; i++) {
        if (sweep->reports[i])
            kpi_summands_add(&terms, values[i], sweep->swept + i * sweep->count);
        if (terms.count + 1 == KPI_MOST_SUMMANDS || (terms.count > 0 && i + 1 == sweep->count)) {
            kpi_summands_add(&terms, 1, result);
            kpi_weighted_sum(&terms, sweep->count, result);
            terms.count = 0;
        }
    }
}
