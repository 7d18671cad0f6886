/* Fits levels and offsets in turn. The levels come first, so stations that never report together
 * keep a common mean, and the season goes to the level. */
#include "fit/gaps/two_way.h"

#include "base/status.h"

#define ROUNDS 3 /* each leaves about the gaps' share of the error, which the joint model mends */

static void move_levels(kpi_two_way *fit, double *sums)
{
    const size_t steps = fit->series->steps;
    for (size_t step = 0; step < steps; step++)
        sums[step] = fit->counts[step] = 0;
    for (size_t member = 0; member < fit->count; member++) {
        for (size_t step = 0; step < steps; step++) {
            const double anomaly = kpi_anomaly(fit, member, step);
            sums[step] += isnan(anomaly) ? 0 : anomaly;
            fit->counts[step] += !isnan(anomaly);
        }
    }
    for (size_t step = 0; step < steps; step++)
        fit->levels[step] += fit->counts[step] > 0 ? sums[step] / fit->counts[step] : 0;
}

/* As if each station had one more reading, with no offset. */
static void move_offsets(kpi_two_way *fit)
{
    for (size_t member = 0; member < fit->count; member++) {
        const double *row = kpi_two_way_row(fit, member);
        double sum = 0, weight = 1;
        for (size_t step = 0; step < fit->series->steps; step++) {
            sum += isnan(row[step]) ? 0 : row[step] - fit->levels[step];
            weight += isnan(row[step]) ? 0 : fit->loadings[step];
        }
        fit->offsets[member] = sum / weight;
    }
}

static void find_loadings(kpi_two_way *fit)
{
    const size_t steps = fit->series->steps;
    double mean = 0;
    for (size_t member = 0; member < fit->count; member++) {
        const double *row = kpi_two_way_row(fit, member);
        for (size_t step = 0; step < steps; step++) {
            const double anomaly = isnan(row[step]) ? 0 : row[step] - fit->levels[step];
            fit->loadings[step] += anomaly * anomaly;
        }
    }
    for (size_t step = 0; step < steps; step++) {
        fit->loadings[step] = sqrt(fit->loadings[step] / fmax(fit->counts[step] - 1, 1));
        mean += fit->loadings[step] / (double)steps;
    }
    for (size_t step = 0; mean > 0 && step < steps; step++)
        fit->loadings[step] /= mean;
}

kpi_status kpi_two_way_fit(kpi_two_way *fit, bool is_proportional, kpi_error *error)
{
    const size_t steps = fit->series->steps;
    fit->offsets = KPI_NEW(double, fit->count + 4 * steps);
    if (!fit->offsets)
        return KPI_NO_MEMORY(error);
    fit->levels = fit->offsets + fit->count;
    fit->loadings = fit->levels + steps;
    fit->counts = fit->loadings + steps;
    double *sums = fit->counts + steps;
    move_levels(fit, sums);
    if (is_proportional)
        find_loadings(fit);
    for (size_t step = 0; !is_proportional && step < steps; step++)
        fit->loadings[step] = 1;
    for (int round = 0; round < ROUNDS; round++) {
        move_offsets(fit);
        move_levels(fit, sums);
    }
    return KPI_OK;
}

void kpi_two_way_free(kpi_two_way *fit)
{
    free(fit->offsets);
    fit->offsets = NULL;
}
