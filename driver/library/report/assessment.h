/* Runs a job's fit and its cross-validation, and keeps what a report or -residuals needs of them.
 */
#ifndef KPI_ASSESSMENT_H
#define KPI_ASSESSMENT_H

#include "fit/kriging/empirical_variogram.h"
#include "fit/validate/diagnostics.h"
#include "format/memory_file.h"
#include "library/setup/fit_job.h"

typedef struct assessment {
    fit_job *job;
    bool (*progress)(void *job, double done); /* the job's own */
    double done_before, share;                /* of the bar, for the work at hand */

    kpi_memory_file file; /* from assessment_fit() */
    char path[64];        /* of that file, for GDAL */
    kpi_model *model;
    kpi_lag lags[KPI_MOST_LAGS];
    size_t lag_count;

    kpi_validation scores; /* from assessment_validate() */
    kpi_error refusal;     /* of readings that are too few to be validated */
    kpi_diagnostics diagnostics;
    bool keeps_predictions;
    estimate_list predictions;
} assessment;

/* A function that fails has raised one CE_Failure. This one gives the job its `assessment`. */
bool assessment_start(fit_job *job);
void assessment_free(assessment *work); /* may be NULL */

/* Fits into memory, and logs what was fitted. */
bool assessment_fit(assessment *work);

/* 0 folds choose. Unless it `is_needed`, a refusal of the readings is only kept. */
bool assessment_validate(assessment *work, int folds, bool is_needed);

#endif
