/* The readings that remain when some stations are left out. */
#ifndef KPI_FOLD_H
#define KPI_FOLD_H

#include "fit/terms/station_covariates.h"

typedef struct {
    kpi_readings readings;
    size_t *stations, *steps; /* their numbers in the whole; a step left empty is dropped */
    uint32_t *reading_steps;  /* of a list, or NULL */
    const char **ids;
    double *numbers;
    const double *errors;                         /* as the input's */
    kpi_covariate covariates[KPI_MAX_COVARIATES]; /* with values, and without rasters */
    const kpi_covariate *covariate_list[KPI_MAX_COVARIATES];
} kpi_fold;

/* Keeps the stations whose entry in `groups` is not `left_out`, and their part of `columns`. `fold`
 * can be freed whatever the result. */
kpi_status kpi_fold_make(kpi_fold *fold, const kpi_fit_input *input, const kpi_column *columns,
                         const int *groups, int left_out, kpi_error *error);
void kpi_fold_free(kpi_fold *fold);

#endif
