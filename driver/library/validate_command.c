/* The command that scores the fit at stations that are left out. */
#include "library/base/command.h"

#include "base/order.h"
#include "common/report.h"
#include "library/results/scores.h"
#include "library/setup/fit_job.h"

#include <cpl_conv.h>
#include <math.h>

typedef struct {
    fit_settings settings;
    double folds;
    bool json;
} validate_options;

static const flag flags[] = {
    {"folds", FLAG_NUMBER, offsetof(validate_options, folds), "<count>",
     "how many groups of stations are left out in turn; the station count leaves out one at a "
     "time"},
    {"json", FLAG_SWITCH, offsetof(validate_options, json), NULL, "print JSON, with every station"},
    {0}};

static const flag_group groups[] = {FIT_SETTINGS_GROUPS, {"Validation", flags, 0}, {0}};

static bool validate(const validate_options *options, const fit_job *job, GDALKPIResult *result)
{
    const int folds = isnan(options->folds) ? 0 : (int)fmin(options->folds, KPI_MAX_STATIONS);
    kpi_validation scores;
    kpi_error error;
    if (kpi_request_validate(&job->request, folds, &scores, &error) != KPI_OK)
        return job_fail(&error);
    const bool ok = report_progress(job->report, 1) &&
                    scores_describe(&scores, &job->readings, job->place.crs, result);
    kpi_validation_free(&scores);
    return ok;
}

static bool run(const void *parsed, const invocation *call)
{
    const validate_options *options = parsed;
    if (options->folds < 2 || options->folds > floor(options->folds))
        return FAIL("-folds needs a whole number of 2 or more");
    for (int i = 0; i < call->operand_count; i++)
        if (EQUAL(CPLGetExtension(call->operands[i]), "kpi"))
            return FAIL("validate fits the readings itself; leave out the model %s",
                        call->operands[i]);
    fit_job job;
    const bool ok = job_prepare(&options->settings, call->operands, call, &job) &&
                    validate(options, &job, call->result);
    job_free(&job);
    return ok;
}

const command validate_command = {
    .name = "validate", .groups = groups, .options_size = sizeof(validate_options), .run = run};
