/* The terms' slopes at each step, by generalised least squares, as kriging with drift has them. */
#ifndef KPI_SLOPES_H
#define KPI_SLOPES_H

#include "fit/terms/term_list.h"

/* The normal equations of each step, at a sill of 1. */
typedef struct {
    size_t terms, steps;
    bool vary;        /* the matrices differ from step to step; else there is one */
    double *matrices; /* terms x terms each */
    double *rights;   /* [step * terms + term] */
} kpi_normal_equations;

/* Sets each term's pooled slope, and its own inner slope at the set's steps. `equations` can be
 * freed whatever the result. */
kpi_status kpi_find_slopes(const kpi_process *process, const kpi_step_set *set, kpi_term_list *list,
                           kpi_normal_equations *equations, kpi_error *error);
void kpi_normal_equations_free(kpi_normal_equations *equations);

/* Shrinks the slopes of a whole series toward the pooled ones, by as much of their scatter as
 * chance explains at these sills, and sets the outer slopes and their variances. */
kpi_status kpi_shrink_slopes(const kpi_normal_equations *equations, const double *sills,
                             kpi_term_list *list, kpi_error *error);

#endif
