/* Statistics that tell how far a model can be trusted, beyond those of a kpi_validation. */
#ifndef KPI_DIAGNOSTICS_H
#define KPI_DIAGNOSTICS_H

#include "kpi_fit.h"

#define KPI_SPANS 240          /* a series is told in at most so many equal runs of steps */
#define KPI_LEVELS 100         /* classes of the intervals' level */
#define KPI_SAMPLED_PAIRS 4000 /* as many as a scatter plot can show */
#define KPI_EFFECT_POINTS 25

/* Until it is finished, a score holds sums. */
void kpi_score_add(kpi_score *score, double residual);
void kpi_score_finish(kpi_score *score);

/* Of the left-out predictions, as they come. Start from zeros, and set the first two. */
typedef struct {
    kpi_kind kind;
    size_t step_count;
    size_t count;
    kpi_score spans[KPI_SPANS];
    double coverage[KPI_LEVELS];        /* [i]: the share inside the (i + 1)% interval */
    kpi_miss sample[KPI_SAMPLED_PAIRS]; /* a simple random one, or all `count` */
} kpi_diagnostics;

size_t kpi_span_count(size_t step_count);
size_t kpi_span_of(size_t step, size_t step_count);

void kpi_diagnostics_add(kpi_diagnostics *all, const kpi_miss *left_out, double level);
void kpi_diagnostics_finish(kpi_diagnostics *all);

/* A partial dependence curve (Friedman): the mean change of the smooth surface at the stations, as
 * one covariate alone goes from its lowest value at them to each of `values`. */
typedef struct {
    double values[KPI_EFFECT_POINTS], changes[KPI_EFFECT_POINTS];
} kpi_effect;

/* For a model fitted to `request`, whose covariates all have `values`. NaN where nothing is known.
 */
kpi_status kpi_find_effect(const kpi_fit_request *request, kpi_model *model, size_t covariate,
                           kpi_effect *effect, kpi_error *error);

#endif
