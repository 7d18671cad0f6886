/* Evaluates one quantity at one instant, row by row. */
#ifndef KPI_EVALUATOR_H
#define KPI_EVALUATOR_H

#include "evaluate/model.h"

typedef struct {
    kpi_quantity quantity;
    double time;   /* within the model's times */
    double height; /* of a single point; NaN takes the model's heights */
    kpi_axis columns;
} kpi_task;

kpi_status kpi_evaluate_start(kpi_model *model, const kpi_task *task, kpi_error *error);

/* Leaves the result in model->main.values, over the runs of `row`. */
kpi_status kpi_evaluate_row(kpi_model *model, const kpi_task *task, double y, const kpi_row **row,
                            kpi_error *error);

void kpi_evaluator_free(kpi_evaluator *evaluator);

#endif
