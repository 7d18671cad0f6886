/* Vecchia's approximation: the likelihood of all readings is the product of each one's given a few
 * before it. Those are predicted by ordinary kriging, which makes it a restricted likelihood. */
#ifndef KPI_VECCHIA_H
#define KPI_VECCHIA_H

#include "fit/moving/events.h"

#define KPI_CONDITIONING 24

/* A reading, which comes last, and those that predict it. */
typedef struct {
    size_t count; /* 0 if nothing predicts it */
    uint32_t readings[KPI_CONDITIONING + 1];
    double weights[KPI_CONDITIONING + 1]; /* of its residual, over that residual's deviation */
} kpi_conditional;

void kpi_condition(const kpi_event_process *process, size_t reading, bool from_earlier,
                   kpi_conditional *conditional);

/* The residual of these values, in standard deviations. */
double kpi_whitened(const kpi_conditional *conditional, const double *values);

/* Up to `*count` readings from all over the list, given earlier ones, whose residuals are thus
 * independent. Sets `*count`. NULL without memory. */
kpi_conditional *kpi_sample_conditionals(const kpi_event_process *process, int threads,
                                         size_t *count);

typedef struct {
    const kpi_event_list *list;
    const kpi_variogram_request *request;
    int threads;
    size_t field_count;
    double *const *values;     /* of each field */
    kpi_event_variogram usual; /* the middle of a weak prior */
} kpi_vecchia_question;

typedef struct {
    kpi_event_variogram variogram;
    double sill;     /* in the fields' squared units */
    double evidence; /* log likelihood ratio against no spatial signal */
} kpi_vecchia_answer;

/* Searches from the answer's variogram, and among the families if `of_family`. */
kpi_status kpi_fit_event_variogram(const kpi_vecchia_question *question, bool of_family,
                                   kpi_vecchia_answer *answer, kpi_error *error);

#endif
