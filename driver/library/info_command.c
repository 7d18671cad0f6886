/* The command that checks and describes a model. */
#include "library/base/command.h"

#include "common/vsi_model.h"
#include "library/results/summary.h"

typedef struct {
    bool json;
} info_options;

static const flag flags[] = {
    {"json", FLAG_SWITCH, offsetof(info_options, json), NULL, "print JSON"}, {0}};

static const flag_group groups[] = {{"Report", flags, 0}, {0}};

static bool run(const void *options, const invocation *call)
{
    (void)options; /* the result holds both forms of the report */
    const char *path = call->operands[0];
    kpi_model *model = vsi_model_open(path);
    if (!model)
        return false;
    kpi_error error;
    const bool sound = kpi_model_verify(model, &error) == KPI_OK;
    if (!sound)
        vsi_model_report(path, &error);
    else
        summary_describe(model, path, call->result);
    kpi_model_close(model);
    return sound;
}

const command info_command = {
    .name = "info", .groups = groups, .options_size = sizeof(info_options), .run = run};
