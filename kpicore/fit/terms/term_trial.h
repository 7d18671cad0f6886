/* Tells how much a term would cut the leave-one-out residuals, without refitting for each. */
#ifndef KPI_TERM_TRIAL_H
#define KPI_TERM_TRIAL_H

#include "fit/terms/group_precision.h"
#include "fit/terms/term_list.h"

/* A large network is judged by some of its groups. */
#define KPI_TRIAL_GROUPS 16

typedef struct {
    const kpi_step_set *set;
    size_t group_count, count; /* the arrays below run through the groups' `count` stations */
    kpi_group groups[KPI_TRIAL_GROUPS];
    uint32_t *stations;
    bool *is_scored;  /* [k * count + i]: a reading, and not an estimate or an outlier's */
    double *weighed;  /* [k * count + i]: the precision times the values */
    double *diagonal; /* of the precision */
    double *u, *z;    /* the last term tried, and the precision times it; for each step or once */
    size_t taken;
    double *directions; /* what each static term that was taken removes from the precision */
    double *sums;       /* two numbers a step */
} kpi_trial;

/* `readings` are the set's values with NaN in the gaps. `trial` can be freed whatever the result.
 */
kpi_status kpi_trial_start(kpi_trial *trial, const kpi_process *process, const kpi_step_set *set,
                           const double *readings, size_t most_terms, kpi_error *error);
void kpi_trial_free(kpi_trial *trial);

/* The sum of the squared residuals with the terms taken so far. */
double kpi_trial_press(const kpi_trial *trial);

/* The same with one more term, whose slope is also fitted without the station left out. */
double kpi_trial_try(kpi_trial *trial, const kpi_term *term, const kpi_column *covariate);

void kpi_trial_take(kpi_trial *trial, const kpi_term *term, const kpi_column *covariate);

#endif
