/* Summarises the values of a run of steps, pixel by pixel. */
#ifndef KPI_AGGREGATE_H
#define KPI_AGGREGATE_H

#include "model/evaluator.h"

typedef struct {
    kpi_aggregate aggregate;
    size_t first, count; /* of the steps; at least one */
} kpi_period;

/* Fills summaries[row * columns + column] over each row's reach. It needs room for twice that. */
kpi_status kpi_summarise(kpi_model *model, const kpi_task *task, const kpi_period *period,
                         const kpi_axis *rows, double *summaries, kpi_error *error);

#endif
