/* Brings the options to the point where kpi_request_fit() or kpi_request_validate() can run. */
#ifndef KPI_FIT_JOB_H
#define KPI_FIT_JOB_H

#include "library/base/command.h"
#include "library/results/estimate_list.h"
#include "library/setup/settings.h"

/* It points into itself, so it must not be moved. */
typedef struct {
    kpi_fit_request request;
    kpi_readings readings;
    kpi_fit_options options; /* its context is the job */
    char **files;            /* every file that was read */
    void *context;           /* the command's own, for a callback that it adds */

    double map_rmse; /* from a validation */

    input_readings input;
    station_set stations;
    placing place;
    char *wkt;
    covariate_sources covariates;
    char **metadata;
    estimate_list suspects;
    reporter *report;
    struct assessment *assessment; /* the command's, or NULL */
} fit_job;

/* `job` needs job_free() whatever the result. */
bool job_prepare(const fit_settings *settings, CSLConstList paths, const invocation *call,
                 fit_job *job);
void job_free(fit_job *job);

/* After the work: adds the table "suspects" to the result, and saves it unless `path` is NULL. */
bool job_list_suspects(fit_job *job, const char *path, const invocation *call);

/* Raises a failure of kpicore, unless a raster has told why it could not be read. Is false. */
bool job_fail(const kpi_error *error);

#endif
