/* gdal_kpi info */
#include "common/vsi_model.h"
#include "library/command.h"
#include "library/summary.h"

typedef struct {
    bool json;
} info_options;

static const flag flags[] = {
    {"json", FLAG_SWITCH, offsetof(info_options, json), NULL, "print JSON"}, {0}};

static const flag_group groups[] = {{"Report", flags, 0}, {0}};

static bool run(const void *parsed, const invocation *call)
{
    const info_options *options = parsed;
    const char *path = call->operands[0];
    kpi_model *model = vsi_model_open(path);
    if (!model)
        return false;
    kpi_error error;
    const bool sound = kpi_model_verify(model, &error) == KPI_OK;
    if (!sound)
        vsi_model_report(path, &error);
    else if (options->json)
        summary_print_json(model, path);
    else
        summary_print(model, path);
    kpi_model_close(model);
    return sound;
}

const command info_command = {.name = "info",
                              .summary = "Check a model, and tell what was fitted and how well",
                              .operands = "<model.kpi>",
                              .min_operands = 1,
                              .max_operands = 1,
                              .example = "gdal_kpi info -json model.kpi",
                              .groups = groups,
                              .options_size = sizeof(info_options),
                              .run = run};
