/* What the whole list tells and no neighbourhood can, by generalised least squares on whitened
 * readings: the terms' slopes, and the broad part of the lasting field. */
#ifndef KPI_REGRESSION_H
#define KPI_REGRESSION_H

#include "fit/moving/vecchia.h"
#include "fit/terms/term_list.h"

typedef struct {
    const kpi_fit_input *input;
    const kpi_column *columns;
    const bool *is_candidate; /* for each covariate */
    const kpi_conditional *rows;
    size_t row_count;
    bool has_trend;
} kpi_list_term_question;

/* Replaces `terms` by those that explain this field, each with its pooled slope, and with that
 * slope's variance in its first step. */
kpi_status kpi_choose_list_terms(const kpi_list_term_question *question, uint32_t field,
                                 const double *values, kpi_term_list *terms, kpi_error *error);

#define KPI_LASTING_SITES 256

/* A predictive process: the lasting field as a sum of its covariances with some sites. */
typedef struct {
    size_t count; /* 0 for none */
    kpi_place sites[KPI_LASTING_SITES];
    kpi_covariance covariance;
    double coefficients[KPI_MAX_FIELDS][KPI_LASTING_SITES];
    double *prior, *posterior; /* Cholesky factors of the coefficients' precisions; free `prior` */
} kpi_lasting_map;

/* Fits the map where there are readings enough, and takes it out of the fields' `values`. */
kpi_status kpi_take_out_lasting(kpi_lasting_map *map, const kpi_event_process *process, int threads,
                                size_t field_count, double *const *values, kpi_error *error);

/* Each field's value. */
void kpi_lasting_at(const kpi_lasting_map *map, const kpi_place *place, double *values);

/* Of the map's error, in the process's units. */
void kpi_lasting_variances(const kpi_lasting_map *map, const kpi_place *places, size_t count,
                           double *variances);

#endif
