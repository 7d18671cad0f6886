/* Fits the surfaces of a batch of steps. */
#ifndef KPI_STEP_SURFACES_H
#define KPI_STEP_SURFACES_H

#include "fit/output/fit_state.h"

/* Enough for the loops over steps to fill the vector unit. */
#define KPI_MOST_BATCH_STEPS 32

/* Of one step's residuals. Nets hold them less `level`, and so lie between 0 and `span`. */
typedef struct {
    double level, span;
    double below, above; /* how far a map may leave that */
} kpi_step_range;

/* The step is the fastest index of these arrays. */
typedef struct {
    kpi_step_range ranges[KPI_MOST_BATCH_STEPS];
    double *net;
    double *targets; /* at the keys, less the level and the terms */
    double *surface; /* the net there */
} kpi_field_batch;

typedef struct {
    size_t first, steps;
    kpi_field_batch fields[KPI_MAX_FIELDS];
    double *stations, *nodes;
    kpi_quality quality;
} kpi_batch;

/* For up to `steps` at a time. `batch` must be zeroed, and can be freed whatever the result. */
bool kpi_batch_reserve(kpi_batch *batch, const kpi_job *job, size_t steps);
void kpi_batch_free(kpi_batch *batch);

/* With `progress` it uses the network's threads; a caller that is one of several passes NULL. */
kpi_status kpi_batch_fit(kpi_batch *batch, const kpi_job *job, kpi_progress *progress,
                         kpi_error *error);

#endif
