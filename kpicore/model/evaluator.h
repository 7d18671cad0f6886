/* Evaluates one quantity at one instant, row by row: the fields, the link, then the bounds. */
#ifndef KPI_EVALUATOR_H
#define KPI_EVALUATOR_H

#include "model/model.h"

typedef struct {
    kpi_quantity quantity;
    bool smooth;
    double time;              /* within the model's times */
    const kpi_blend *steps;   /* if not NULL, replaces the time; for a linear model only */
    const double *covariates; /* of a single point, or NULL */
    kpi_axis columns;
    /* If not NULL, what this query asks of the distribution. The quantity is then KPI_STDDEV. */
    const kpi_query *drawn;
} kpi_task;

/* Whether the sum of the values at some steps is the value of the sum of their coefficients. */
bool kpi_model_is_linear(const kpi_model *model);

kpi_status kpi_evaluate_start(kpi_model *model, const kpi_task *task, kpi_error *error);

/* `values` hold over the runs of `row`, until the next call. For KPI_VALUE, so do the fields of
 * model->main. */
kpi_status kpi_evaluate_row(kpi_model *model, const kpi_task *task, double y, const kpi_row **row,
                            const double **values, kpi_error *error);

#endif
