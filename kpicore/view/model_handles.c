/* Handles on one model, with the rasters of DEM and COVARIATES. */
#include "view/model_handles.h"

#include "base/scan.h"
#include "model/model.h"

kpi_status model_handles_open(model_handles *handles, const char *path, kpi_error *error)
{
    KPI_TRY(view_host_open(path, &handles->host, &handles->source, error));
    return model_handles_extend(handles, 1, error);
}

void model_handles_close(model_handles *handles)
{
    while (handles->count > 0)
        kpi_model_close(handles->models[--handles->count]);
    view_host_close(handles->host);
}

static bool go_on(void *handles)
{
    return !((model_handles *)handles)->is_cancelled;
}

kpi_status model_handles_extend(model_handles *handles, int count, kpi_error *error)
{
    while (handles->count < count) {
        kpi_model *model = NULL;
        kpi_status status = kpi_model_open(&handles->source, &model, error);
        for (size_t i = 0; status == KPI_OK && i < KPI_MAX_COVARIATES; i++)
            if (handles->rasters[i].read)
                status = kpi_model_use_covariate(model, i, &handles->rasters[i], error);
        if (status != KPI_OK) {
            kpi_model_close(model);
            return status;
        }
        model->go_on = go_on;
        model->watcher = handles;
        handles->models[handles->count++] = model;
    }
    return KPI_OK;
}

static bool find_covariate(const kpi_model *model, const char *name, size_t *index)
{
    for (*index = 0; *index < kpi_model_covariate_count(model); ++*index)
        if (strcmp(kpi_model_covariate(model, *index)->name, name) == 0)
            return true;
    return false;
}

static kpi_status refuse_name(const kpi_model *model, const char *name, const view_request *asked)
{
    char known[200] = "";
    for (size_t i = 0; i < kpi_model_covariate_count(model); i++)
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", i ? ", " : "",
                 kpi_model_covariate(model, i)->name);
    if (*known)
        return REFUSE(asked, "{COVARIATES} names '%.80s', which the model lacks. It has %s.", name,
                      known);
    return REFUSE(
        asked,
        "{COVARIATES} names '%.80s', but the model was fitted without covariates. Leave it "
        "out, or refit with -covariate.",
        name);
}

static kpi_status use_raster(model_handles *handles, const char *name, const char *path,
                             const view_request *asked)
{
    kpi_model *model = handles->models[0];
    size_t index = 0;
    if (!find_covariate(model, name, &index))
        return refuse_name(model, name, asked);
    kpi_raster *raster = &handles->rasters[index];
    if (raster->read)
        return REFUSE(asked, "the covariate %s is given two rasters. Leave one out.", name);
    KPI_TRY(view_host_open_raster(handles->host, path, model, index, raster, asked->warnings,
                                  asked->error));
    return kpi_model_use_covariate(model, index, raster, asked->error);
}

/* Into name, path, name, path, ... */
static kpi_status split_list(const char *list, text_list *parts, const view_request *asked)
{
    const char *item = list;
    do {
        scan_blanks(&item);
        const size_t length = option_item_name_length(item);
        if (length == 0 || option_item_path_length(item + length + 1) == 0)
            return REFUSE_VALUE(asked, "COVARIATES",
                                "is not a list of named rasters. Give name=raster,name=raster.");
        const char *path = item + length + 1;
        text_list_add(parts, "%.*s", (int)length, item);
        text_list_add(parts, "%.*s", (int)option_item_path_length(path), path);
        item = path + option_item_path_length(path);
    } while (scan_one_of(&item, ","));
    return parts->ran_out ? KPI_NO_MEMORY(asked->error) : KPI_OK;
}

kpi_status model_handles_use_rasters(model_handles *handles, const view_request *asked)
{
    const char *dem = option_value(asked->options, "DEM"),
               *list = option_value(asked->options, "COVARIATES");
    size_t index = 0;
    if (dem && !find_covariate(handles->models[0], KPI_ELEVATION, &index))
        return REFUSE_VALUE(asked, "DEM",
                            "has no use, as the model was fitted without elevation. Leave it out, "
                            "or refit with -dem or -elevfield.");
    if (dem)
        KPI_TRY(use_raster(handles, KPI_ELEVATION, dem, asked));
    text_list parts = {0};
    kpi_status status = list ? split_list(list, &parts, asked) : KPI_OK;
    for (size_t i = 0; status == KPI_OK && i + 1 < parts.count; i += 2)
        status = use_raster(handles, parts.items[i], parts.items[i + 1], asked);
    text_list_free(&parts);
    return status;
}
