/* The table of aggregates, and the summary of a query's steps, pixel by pixel. */
#ifndef KPI_AGGREGATE_H
#define KPI_AGGREGATE_H

#include "model/evaluator.h"

/* One step's values along a row, for an aggregate to take in. */
typedef struct {
    const kpi_kernels *kernels;
    const double *values;
    size_t count;
    double share; /* of the step that lies within the period */
    kpi_threshold threshold;
} kpi_step_row;

typedef struct {
    const char *name, *in_long_name;
    const char *cell_method; /* CF's word */
    double start;            /* what `gather` starts from */
    void (*gather)(const kpi_step_row *row, double *held);
    bool is_mean;   /* divided by the steps' shares; all that directions have */
    bool is_total;  /* it grows with the steps, so it needs them all and has no bounds */
    bool is_linear; /* in the values */
    bool counts;    /* the steps that pass the threshold, so it has no unit */
} kpi_aggregate_traits;

const kpi_aggregate_traits *kpi_traits_of_aggregate(kpi_aggregate aggregate);

/* All but the instant in order, as "mean|sum|...", for tables that must be constant. */
extern const char kpi_aggregate_names[];

/* Whether what the query gives lies within the model's bounds, and whether it is a direction. */
bool kpi_query_is_bounded(const kpi_query *query);
bool kpi_query_is_circular(const kpi_model *model, const kpi_query *query);

/* Whether from <= t < until has enough steps for the query. */
bool kpi_has_enough_steps(kpi_model *model, const kpi_query *query, double from, double until);

/* Sets model->selection to the steps of a query that has an aggregate. There may be none. */
kpi_status kpi_select_steps(kpi_model *model, const kpi_query *query, kpi_error *error);

/* Fills summaries[row * columns + column] from the selected steps, over each row's reach. It needs
 * room for twice that. */
kpi_status kpi_summarise(kpi_model *model, const kpi_task *task, const kpi_query *query,
                         const kpi_axis *rows, double *summaries, kpi_error *error);

#endif
