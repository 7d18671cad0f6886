/* Runs a job's fit and its cross-validation, and keeps what a report or -residuals needs of them.
 */
#include "library/report/assessment.h"

#include "base/order.h"
#include "common/vsi_model.h"
#include "library/report/fit_log.h"

#include <cpl_conv.h>

#define FIT_SHARE 0.12 /* of the progress bar: one fit among five or ten folds */

static bool on_progress(void *job, double done)
{
    const assessment *work = ((fit_job *)job)->assessment;
    return work->progress(job, work->done_before + work->share * done);
}

static void on_variogram(void *job, const kpi_lag *lags, size_t count)
{
    assessment *work = ((fit_job *)job)->assessment;
    work->lag_count = KPI_LESSER(count, KPI_MOST_LAGS);
    memcpy(work->lags, lags, work->lag_count * sizeof *lags);
}

static void on_prediction(void *job, const kpi_miss *left_out, double level)
{
    assessment *work = ((fit_job *)job)->assessment;
    kpi_diagnostics_add(&work->diagnostics, left_out, level);
    if (work->keeps_predictions)
        estimate_list_add(&work->predictions, left_out, NULL);
}

bool assessment_start(fit_job *job)
{
    assessment *work = job->assessment = report_allocate(1, sizeof *work);
    if (!work)
        return false;
    work->job = job;
    work->progress = job->options.progress;
    work->diagnostics.step_count = job->readings.step_count;
    job->options.progress = on_progress;
    job->request.variogram = on_variogram;
    job->request.prediction = on_prediction;
    return true;
}

void assessment_free(assessment *work)
{
    if (!work)
        return;
    kpi_model_close(work->model);
    if (work->path[0])
        VSIUnlink(work->path);
    free(work->file.bytes);
    kpi_validation_free(&work->scores);
    VSIFree(work->predictions.rows);
    VSIFree(work);
}

bool assessment_fit(assessment *work)
{
    const kpi_sink sink = kpi_memory_sink(&work->file);
    kpi_error error;
    work->share = FIT_SHARE;
    if (kpi_request_fit(&work->job->request, &sink, &error) != KPI_OK)
        return job_fail(&error);
    work->done_before = FIT_SHARE;
    work->job->request.suspect = NULL; /* the validation would find the same again */
    snprintf(work->path, sizeof work->path, "/vsimem/gdal_kpi_report_%p.kpi", (void *)work);
    VSIFCloseL(VSIFileFromMemBuffer(work->path, work->file.bytes, work->file.size, FALSE));
    if (!(work->model = vsi_model_open(work->path)))
        return false;
    work->diagnostics.kind = kpi_model_kind(work->model);
    fit_log_note(work->model, work->job);
    return true;
}

bool assessment_validate(assessment *work, int folds, bool is_needed)
{
    work->share = 1 - work->done_before;
    const kpi_status status =
        kpi_request_validate(&work->job->request, folds, &work->scores, &work->refusal);
    kpi_diagnostics_finish(&work->diagnostics);
    if (status == KPI_ERR_DATA && !is_needed)
        WARN("the report has no errors at left-out stations: %s", work->refusal.message);
    else if (status != KPI_OK)
        return job_fail(&work->refusal);
    return true;
}
