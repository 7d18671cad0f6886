/* The command that fits a model, and writes it. */
#include "common/output.h"
#include "common/report.h"
#include "common/vector_output.h"
#include "common/vsi_model.h"
#include "library/base/command.h"
#include "library/report/fit_log.h"
#include "library/report/report_page.h"
#include "library/results/summary.h"
#include "library/results/table_file.h"
#include "library/setup/fit_job.h"
#include "picture/style_sidecar.h"

#include <cpl_conv.h>
#include <cpl_string.h>

typedef struct {
    fit_settings settings;
    const char *stages, *report;
} fit_options;

static const flag output_flags[] = {
    {"report", FLAG_TEXT, offsetof(fit_options, report), "<out.html>", REPORT_FLAG_HELP},
    {"stages", FLAG_TEXT, offsetof(fit_options, stages), "<file.gpkg>",
     "with -method mesh, write the simplified border, the mesh and the parameter domain"},
    {0}};

static const flag_group groups[] = {FIT_SETTINGS_GROUPS, {"Other output", output_flags, 0}, {0}};

static bool holds_other_data(const char *path)
{
    VSIStatBufL status;
    if (VSIStatL(path, &status) != 0 || !VSI_ISREG(status.st_mode) || status.st_size == 0)
        return false;
    char magic[KPI_MAGIC_SIZE];
    VSILFILE *file = VSIFOpenL(path, "rb");
    const bool is_model = file && kpi_identify(magic, VSIFReadL(magic, 1, sizeof magic, file));
    if (file)
        VSIFCloseL(file);
    return !is_model;
}

/* With the model's name forgotten, the last file of readings would be taken for it. */
static bool check_model_name(const char *path)
{
    if (EQUAL(CPLGetExtension(path), "kpi"))
        return true;
    if (holds_other_data(path))
        return FAIL("%s is not a model, and is not replaced; end the command with the model's "
                    "name, such as model.kpi",
                    path);
    if (CPLGetExtension(path)[0])
        WARN("%s is a KPI model, despite its name; gdal_translate exports it to other "
             "formats",
             path);
    return true;
}

static bool check_outputs(const fit_options *options, const char *path, bool overwrite,
                          CSLConstList inputs)
{
    const char *stages = options->stages, *method = options->settings.method;
    if (stages && !(method && EQUAL(method, "mesh")))
        return FAIL("-stages shows the stages of the mesh method; add -method mesh");
    const char *suspects = options->settings.suspects;
    const named_output outputs[] = {{"-stages", stages},
                                    {"-report", options->report},
                                    {"-suspects", suspects},
                                    {"the model", path},
                                    {0}};
    if (!output_check_apart(outputs) ||
        (suspects && !table_check_path(suspects, overwrite, inputs)) ||
        (options->report && !output_check(options->report, overwrite, inputs)))
        return false;
    return output_check(path, true, inputs) && check_model_name(path) &&
           output_check(path, overwrite, inputs) &&
           (!stages ||
            (vector_output_driver(stages, NULL) && output_check(stages, overwrite, inputs)));
}

typedef struct {
    output *out;
    bool failed; /* after a CE_Failure, which says more than the library can */
} model_sink;

static bool write_bytes(void *context, uint64_t offset, const void *bytes, size_t size)
{
    model_sink *sink = context;
    sink->failed = sink->failed || !output_write_at(sink->out, offset, bytes, size);
    return !sink->failed;
}

static bool fit_into(output *out, const fit_job *job)
{
    assessment *work = job->assessment;
    if (work)
        return assessment_fit(work) && assessment_validate(work, 0, false) &&
               output_write(out, work->file.bytes, work->file.size) && output_flush(out);
    model_sink state = {out, false};
    const kpi_sink sink = {&state, write_bytes};
    kpi_error error;
    if (kpi_request_fit(&job->request, &sink, &error) == KPI_OK)
        return output_flush(out) && report_progress(job->report, 1);
    return !state.failed && job_fail(&error);
}

/* The stages of the mesh method, as vector layers. */
typedef struct {
    const vector_output *file;
    OGRSpatialReferenceH crs;
    bool failed; /* after a CE_Failure */
} stage_layers;

static OGRGeometryH geometry_of(const double *xy, size_t count)
{
    OGRGeometryH vertices = OGR_G_CreateGeometry(count == 1 ? wkbPoint : wkbLinearRing);
    for (size_t i = 0; i < count; i++)
        OGR_G_AddPoint_2D(vertices, xy[2 * i], xy[2 * i + 1]);
    if (count == 1)
        return vertices;
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    OGR_G_CloseRings(vertices);
    OGR_G_AddGeometryDirectly(polygon, vertices);
    return polygon;
}

static void on_shape(void *job, const char *name, const double *xy, size_t count)
{
    stage_layers *stages = ((fit_job *)job)->context;
    if (stages->failed)
        return;
    OGRLayerH layer = GDALDatasetGetLayerByName(stages->file->dataset, name);
    if (!layer)
        layer = GDALDatasetCreateLayer(stages->file->dataset, name,
                                       STARTS_WITH(name, "parameter") ? NULL : stages->crs,
                                       count == 1 ? wkbPoint : wkbPolygon, NULL);
    if (!layer) {
        report_failure("%s cannot hold several layers; give -stages a .gpkg file",
                       stages->file->path);
        stages->failed = true;
        return;
    }
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
    OGR_F_SetGeometryDirectly(feature, geometry_of(xy, count));
    stages->failed = !vector_output_add(stages->file, layer, feature);
}

static bool fit_with_stages(output *out, fit_job *job, const char *path, bool overwrite)
{
    vector_output file;
    const bool is_open = vector_output_open(&file, vector_output_driver(path, NULL), path);
    stage_layers stages = {&file, job->place.crs, false};
    job->context = &stages;
    job->options.shape = on_shape;
    const bool ok = is_open && fit_into(out, job) && !stages.failed;
    job->context = NULL;
    return vector_output_close(&file, ok, overwrite, job->files);
}

static bool write_model(const fit_options *options, const char *path, const invocation *call,
                        fit_job *job)
{
    output *out = output_open(path);
    const bool ok =
        out && (options->stages ? fit_with_stages(out, job, options->stages, call->overwrite)
                                : fit_into(out, job));
    output *page = NULL;
    const bool is_complete =
        ok &&
        (!options->report || ((page = report_page_write(options->report, job->assessment, call)) &&
                              report_progress(job->report, 1))) &&
        job_list_suspects(job, options->settings.suspects, call);
    const bool is_written = output_close(out, is_complete);
    return page ? output_close(page, is_written) : is_written;
}

static void warn_of_band_limit(size_t steps)
{
    const long limit = strtol(CPLGetConfigOption("GDAL_MAX_BAND_COUNT", "65536"), NULL, 10);
    if (steps > (size_t)limit)
        WARN("the model has %zu steps, and GDAL opens at most %ld bands; open a part with "
             "-oo TIME=start/end, or add --config GDAL_MAX_BAND_COUNT %zu",
             steps, limit, steps);
}

/* The model is in place by now, so nothing here makes the command fail. */
static void finish(const char *path, const fit_job *job, GDALKPIResult *result)
{
    warn_of_band_limit(job->readings.step_count);
    VSIStatBufL status;
    kpi_model *model =
        VSIStatL(path, &status) == 0 && VSI_ISREG(status.st_mode) ? vsi_model_open(path) : NULL;
    if (!model)
        return;
    if (!job->assessment)
        fit_log_note(model, job);
    fit_log_note_file(model, path, (uint64_t)status.st_size, job->report);
    summary_describe(model, path, result);
    style_sidecar_refresh(model, path, job->report);
    kpi_model_close(model);
}

/* The keys and values of -mo, which the flag's check has found whole. */
static void add_attributes(CSLConstList attributes, fit_job *job)
{
    for (; attributes && *attributes; attributes++) {
        const int length = (int)strcspn(*attributes, "=");
        job->metadata =
            CSLSetNameValue(job->metadata, CPLSPrintf("ATTRIBUTE_%.*s", length, *attributes),
                            *attributes + length + 1);
    }
    job->options.metadata = (const char *const *)job->metadata;
}

static bool run(const void *parsed, const invocation *call)
{
    const fit_options *options = parsed;
    const char *path = call->operands[call->operand_count - 1];
    char **paths = CSLRemoveStrings(CSLDuplicate(call->operands), call->operand_count - 1, 1, NULL);
    char **named = CSLInsertStrings(settings_list_files(&options->settings), 0, paths);

    fit_job job = {0};
    /* Checked before the work for a quick refusal, and again once the sidecars are known. */
    bool ok = check_outputs(options, path, call->overwrite, named) &&
              job_prepare(&options->settings, paths, call, &job);
    job.files = CSLInsertStrings(job.files, -1, named);
    if (ok)
        add_attributes(options->settings.attributes, &job);
    ok = ok && check_outputs(options, path, call->overwrite, job.files) &&
         (!options->report || assessment_start(&job)) && write_model(options, path, call, &job);
    if (ok)
        finish(path, &job, call->result);
    assessment_free(job.assessment);
    job_free(&job);
    CSLDestroy(named);
    CSLDestroy(paths);
    return ok;
}

const command fit_command = {
    .name = "fit", .groups = groups, .options_size = sizeof(fit_options), .run = run};
