/* The terms of one field, with their values at the stations and their slopes. */
#ifndef KPI_TERM_LIST_H
#define KPI_TERM_LIST_H

#include "fit/terms/station_covariates.h"
#include "model/term_shape.h"

/* Each covariate, its slope map, and the two coordinates. */
#define KPI_MOST_FIELD_TERMS (KPI_MAX_LAYERS + 2)

typedef struct {
    kpi_term term;
    bool varies;
    kpi_column u;
    kpi_slope *slopes; /* one a step; all three numbers are 0 where the covariate has no values */
    double pooled;     /* the slope of the whole series */
    double gain;       /* the share by which it cut the error at left-out stations */
    kpi_array_raster slope_map; /* owns its cells; none in most terms */
} kpi_fitted_term;

/* Start from zeros. */
typedef struct {
    size_t count;
    kpi_fitted_term terms[KPI_MOST_FIELD_TERMS];
} kpi_term_list;

/* Some steps of a series without gaps. */
typedef struct {
    size_t count;
    const size_t *steps;  /* their numbers in the whole series; NULL if they are all of it */
    const double *values; /* [station * count + k] */
} kpi_step_set;

static inline size_t kpi_step_of(const kpi_step_set *set, size_t k)
{
    return set->steps ? set->steps[k] : k;
}

/* Adds a term of this shape on these values, times `factors` if there are any, and sets its centre
 * and its range. */
kpi_status kpi_add_term(kpi_term_list *list, kpi_term term, const kpi_column *covariate,
                        const double *factors, const kpi_readings *readings, kpi_error *error);
void kpi_term_list_clear(kpi_term_list *list);

/* 0 where the covariate has no values. */
static inline double kpi_term_u(const kpi_fitted_term *term, size_t station, size_t step)
{
    const double u = kpi_column_at(&term->u, station, step);
    return isnan(u) ? 0 : u;
}

/* What all terms add at a station. */
static inline double kpi_terms_effect(const kpi_term_list *list, size_t station, size_t step)
{
    double sum = 0;
    for (const kpi_fitted_term *term = list->terms; term < list->terms + list->count; term++)
        sum += term->slopes[step].inner * kpi_term_u(term, station, step);
    return sum;
}

/* out = the set's values + `sign` times the terms. `out` may be those values. */
void kpi_apply_terms(const kpi_term_list *list, size_t stations, const kpi_step_set *set,
                     double sign, double *out);

#endif
