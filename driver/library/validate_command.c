/* The command that scores the fit at stations that are left out. */
#include "library/base/command.h"

#include "base/order.h"
#include "common/report.h"
#include "library/report/report_page.h"
#include "library/results/scores.h"
#include "library/results/table_file.h"

#include <cpl_string.h>
#include <math.h>

typedef struct {
    fit_settings settings;
    double folds;
    bool json;
    const char *residuals, *report;
} validate_options;

static const flag flags[] = {
    {"folds", FLAG_NUMBER, offsetof(validate_options, folds), "<count>",
     "how many groups of stations are left out in turn; the station count leaves out one at a "
     "time"},
    {"json", FLAG_SWITCH, offsetof(validate_options, json), NULL, "print JSON, with every station"},
    {"residuals", FLAG_TEXT, offsetof(validate_options, residuals), "<table>",
     "write every left-out reading: station, time, value, estimate and stddev"},
    {"report", FLAG_TEXT, offsetof(validate_options, report), "<out.html>", REPORT_FLAG_HELP},
    {0}};

static const flag_group groups[] = {FIT_SETTINGS_GROUPS, {"Validation", flags, 0}, {0}};

static bool check_outputs(const validate_options *options, bool overwrite, CSLConstList inputs)
{
    const char *suspects = options->settings.suspects;
    const named_output outputs[] = {{"-report", options->report},
                                    {"-residuals", options->residuals},
                                    {"-suspects", suspects},
                                    {0}};
    return output_check_apart(outputs) &&
           (!suspects || table_check_path(suspects, overwrite, inputs)) &&
           (!options->report || output_check(options->report, overwrite, inputs)) &&
           (!options->residuals || table_check_path(options->residuals, overwrite, inputs));
}

static bool save_residuals(const char *path, assessment *work, const invocation *call)
{
    if (!estimate_list_tabulate(&work->predictions, &work->job->readings, "residuals", false,
                                call->result) ||
        !table_save(GDALKPIResultGetTable(call->result, "residuals"), path, call->overwrite,
                    work->job->files))
        return false;
    report_note(call->report, "Wrote %s, with %zu left-out readings.", path,
                work->diagnostics.count);
    return true;
}

static bool validate(const validate_options *options, fit_job *job, const invocation *call)
{
    assessment *work = job->assessment;
    const int folds = isnan(options->folds) ? 0 : (int)fmin(options->folds, KPI_MAX_STATIONS);
    work->keeps_predictions = options->residuals != NULL;
    kpi_ensemble_scores ensemble = {0};
    job->request.ensemble_scores = &ensemble;
    output *page = NULL;
    const bool ok = (!options->report || assessment_fit(work)) &&
                    assessment_validate(work, folds, true) &&
                    scores_describe(&work->scores, job->map_rmse, &ensemble, &job->readings,
                                    job->place.crs, call->result) &&
                    (!options->report || (page = report_page_write(options->report, work, call))) &&
                    report_progress(job->report, 1) &&
                    job_list_suspects(job, options->settings.suspects, call) &&
                    (!options->residuals || save_residuals(options->residuals, work, call));
    job->request.ensemble_scores = NULL;
    return page ? output_close(page, ok) : ok;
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
    fit_job job = {0};
    /* Checked before the work for a quick refusal, and again once all inputs are known. */
    bool ok = check_outputs(options, call->overwrite, call->operands) &&
              job_prepare(&options->settings, call->operands, call, &job);
    char **named = settings_list_files(&options->settings);
    job.files = CSLInsertStrings(job.files, -1, named);
    ok = ok && check_outputs(options, call->overwrite, job.files) && assessment_start(&job) &&
         validate(options, &job, call);
    CSLDestroy(named);
    assessment_free(job.assessment);
    job_free(&job);
    return ok;
}

const command validate_command = {
    .name = "validate", .groups = groups, .options_size = sizeof(validate_options), .run = run};
