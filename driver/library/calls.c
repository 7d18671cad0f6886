/* The commands of gdal_kpi.h: each runs under a reporter of its own, and hands back a result. */
#include "gdal_kpi.h"

#include "library/options.h"

#include <cpl_conv.h>
#include <cpl_string.h>

const char *GDALKPIVersion(void)
{
    return KPI_VERSION;
}

static bool check_call(const char *command_name, const GDALKPIOptions *options, bool has_names)
{
    if (strcmp(options->verb->name, command_name) != 0)
        return FAIL("these options were made for %s, not for %s", options->verb->name,
                    command_name);
    return has_names || FAIL("%s lacks the name of an input or of its output", command_name);
}

/* Takes over `operands`. `has_names` is whether the caller gave all that the command needs. */
static GDALKPIResult *run(const char *command_name, const GDALKPIOptions *given, char **operands,
                          bool has_names)
{
    GDALKPIOptions *defaults = given ? NULL : GDALKPIOptionsNew(command_name, NULL);
    const GDALKPIOptions *options = given ? given : defaults;
    GDALKPIResult *result = CPLCalloc(1, sizeof *result);
    reporter report;
    report_begin(&report);
    report.progress = options->progress;
    report.progress_data = options->progress_data;
    const invocation call = {
        operands, CSLCount(operands), options->overwrite, options->lent, &report, result};
    const bool ok = check_call(command_name, options, has_names) &&
                    options->verb->run(options->parsed, &call) && !result->text.failed &&
                    !result->json.failed;
    CSLDestroy(operands);
    GDALKPIOptionsFree(defaults);
    if (report_end(&report, ok, &result->account))
        return result;
    GDALKPIResultFree(result);
    return NULL;
}

/* A NULL name is not added. */
static char **list_of(const char *first, const char *second, const char *third)
{
    return CSLAddString(CSLAddString(CSLAddString(NULL, first), second), third);
}

GDALKPIResult *GDALKPIFit(const char *model, const char *const *readings,
                          const GDALKPIOptions *options)
{
    return run("fit", options, CSLAddString(CSLDuplicate((CSLConstList)readings), model),
               model && readings && readings[0]);
}

GDALKPIResult *GDALKPIValidate(const char *const *readings, const GDALKPIOptions *options)
{
    return run("validate", options, CSLDuplicate((CSLConstList)readings), readings && readings[0]);
}

GDALKPIResult *GDALKPISample(const char *destination, const char *model, const char *places,
                             const GDALKPIOptions *options)
{
    return run("sample", options, list_of(model, places, destination), model && places);
}

GDALKPIResult *GDALKPIInfo(const char *model, const GDALKPIOptions *options)
{
    return run("info", options, list_of(model, NULL, NULL), model != NULL);
}

GDALKPIResult *GDALKPIStyle(const char *model, const GDALKPIOptions *options)
{
    return run("style", options, list_of(model, NULL, NULL), model != NULL);
}

GDALKPIResult *GDALKPIPreview(const char *png, const char *model, const GDALKPIOptions *options)
{
    return run("preview", options, list_of(model, png, NULL), model && png);
}
