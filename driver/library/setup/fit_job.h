/* Brings the command line to the point where kpi_fit() or kpi_validate() can run. */
#ifndef KPI_FIT_JOB_H
#define KPI_FIT_JOB_H

#include "library/command.h"
#include "library/setup/settings.h"

/* It points into itself, so it must not be moved. */
typedef struct {
    kpi_readings readings;
    kpi_fit_options options; /* its context is the job */
    char **files;            /* every file that was read */
    void *context;           /* the command's own, for a callback that it adds */

    input_readings input;
    station_set stations;
    OGRSpatialReferenceH crs;
    char *wkt;
    region area;
    const lent_source *lent;
    reporter *report;
} fit_job;

/* `job` needs job_free() whatever the result. */
bool job_prepare(const fit_settings *settings, CSLConstList paths, const invocation *call,
                 fit_job *job);
void job_free(fit_job *job);

#endif
