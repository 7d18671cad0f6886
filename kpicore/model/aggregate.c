/* Evaluates each step and gathers the results. A place that is NaN at any step stays NaN. */
#include "model/aggregate.h"

#include "base/status.h"

#include <string.h>

static void gather(const kpi_kernels *kernels, kpi_aggregate aggregate, const double *values,
                   kpi_run reach, double *restrict held)
{
    if (aggregate == KPI_MIN) {
        for (size_t i = reach.from; i < reach.to; i++)
            held[i] = values[i] < held[i] || isnan(values[i]) ? values[i] : held[i];
    } else if (aggregate == KPI_MAX) {
        for (size_t i = reach.from; i < reach.to; i++)
            held[i] = values[i] > held[i] || isnan(values[i]) ? values[i] : held[i];
    } else {
        kernels->add_scaled(held + reach.from, values + reach.from, 1, reach.to - reach.from);
    }
}

/* Directions are averaged as vectors of length 1. */
static void gather_directions(const kpi_model *model, kpi_run reach, double *restrict sines,
                              double *restrict cosines)
{
    const double *east = model->main.fields[0].values, *north = model->main.fields[1].values;
    for (size_t i = reach.from; i < reach.to; i++) {
        const double per_length = 1 / (sqrt(east[i] * east[i] + north[i] * north[i]) + 1e-300);
        sines[i] += east[i] * per_length;
        cosines[i] += north[i] * per_length;
    }
}

kpi_status kpi_summarise(kpi_model *model, const kpi_task *task, const kpi_period *period,
                         const kpi_axis *rows, double *summaries, kpi_error *error)
{
    const kpi_aggregate aggregate = period->aggregate;
    const size_t width = task->columns.count, size = width * rows->count;
    const bool circular = model->kind->is_circular && task->quantity == KPI_VALUE;
    double *cosines = summaries + size;
    kpi_task one = *task;
    for (size_t i = 0; i < (circular ? 2 * size : size); i++)
        summaries[i] = aggregate == KPI_MIN ? INFINITY : aggregate == KPI_MAX ? -INFINITY : 0;
    for (size_t step = period->first; step < period->first + period->count; step++) {
        one.time = model->times[step];
        KPI_TRY(kpi_evaluate_start(model, &one, error));
        kpi_rows_start_at(&model->main.rows, kpi_axis_place(rows, 0));
        for (size_t j = 0; j < rows->count; j++) {
            const kpi_row *row = NULL;
            const double *values = NULL;
            KPI_TRY(kpi_evaluate_row(model, &one, kpi_axis_place(rows, j), &row, &values, error));
            if (circular)
                gather_directions(model, row->reach, summaries + j * width, cosines + j * width);
            else
                gather(model->kernels, aggregate, values, row->reach, summaries + j * width);
        }
    }
    for (size_t at = 0; circular && at < size; at += width) {
        model->kernels->bearing(model->main.spare[0], summaries + at, cosines + at, width);
        memcpy(summaries + at, model->main.spare[0], width * sizeof *summaries);
    }
    for (size_t i = 0; !circular && aggregate == KPI_MEAN && i < size; i++)
        summaries[i] /= (double)period->count;
    return KPI_OK;
}
