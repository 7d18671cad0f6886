/* The command that gives a model's values at places. */
#include "library/base/command.h"

#include "common/crs.h"
#include "common/output.h"
#include "common/vector_output.h"
#include "library/sample/sample_points.h"
#include "library/sample/sample_polygons.h"

#include <cpl_conv.h>
#include <cpl_string.h>

typedef struct {
    input_options input;
    view_flags request;
    const char *format;
} sample_options;

static const flag output_flags[] = {
    {"of", FLAG_TEXT, offsetof(sample_options, format), "<format>",
     "the output's format (default: by its extension)"},
    {"f", FLAG_TEXT, offsetof(sample_options, format), "<format>", NULL},
    {0}};

static const flag_group groups[] = {{"Points", input_table_flags, offsetof(sample_options, input)},
                                    {"Result", VIEW_FLAGS, offsetof(sample_options, request)},
                                    {"Result", output_flags, 0},
                                    {0}};

static bool choose_format(const char *format, sample_layout *layout)
{
    if (!layout->path || vector_output_is_csv(layout->path, format))
        return true;
    layout->driver = vector_output_driver(layout->path, format);
    return layout->driver != NULL;
}

static bool check_output(sample_layout *layout, CSLConstList inputs)
{
    layout->inputs = inputs;
    return !layout->path || output_check(layout->path, layout->overwrite, inputs);
}

/* The bar stays at its start, as what follows takes longer; a cancel is heard all the same. */
static int CPL_STDCALL on_reading_progress(double done, const char *message, void *report)
{
    (void)done;
    (void)message;
    return report_progress(report, 0);
}

static bool read_places(input_options options, const invocation *call, input_points *places)
{
    options.lent = call->lent;
    options.progress = on_reading_progress;
    options.progress_data = call->report;
    if (!input_read_points(call->operands[1], &options, places))
        return false;
    report_notes(call->report, places->log);
    return true;
}

static OGRSpatialReferenceH stored_crs(const kpi_model *model, const char *wkt,
                                       const char *epoch_key)
{
    OGRSpatialReferenceH crs = crs_from_wkt(wkt);
    const char *epoch = kpi_model_metadata_item(model, epoch_key);
    if (crs && epoch)
        OSRSetCoordinateEpoch(crs, CPLAtof(epoch));
    return crs;
}

/* Places without a CRS are in the one that the readings had. A local grid has no way to another. */
static OGRSpatialReferenceH crs_of_places(const kpi_model *model, const input_points *places)
{
    const char *source_wkt = kpi_model_metadata_item(model, "SOURCE_CRS");
    OGRSpatialReferenceH crs = stored_crs(
        model, source_wkt ? source_wkt : kpi_model_info(model)->crs, "SOURCE_COORDINATE_EPOCH");
    if (!crs || !places->crs || (places->is_crs_guessed && !OSRIsProjected(crs)) ||
        (OSRIsLocal(crs) && OSRIsLocal(places->crs)))
        return crs;
    OSRDestroySpatialReference(crs);
    return OSRClone(places->crs);
}

static void log_assumption(const sample_request *request, reporter *report)
{
    const double *starts, *ends;
    if (request_query(request, 0).aggregate == KPI_SUM &&
        !kpi_model_periods(request->model, &starts, &ends))
        report_note(report,
                    "The model states no periods, so each step is summed where its time falls, as "
                    "if that were its start. Where times mark the end, refit with -stamp end.");
}

static bool sample_places(const sample_request *request, sample_layout *layout, reporter *report)
{
    if (request->chooses_times && layout->points->times)
        return FAIL("the places have times of their own; leave out -time, -tstep and -aggregate, "
                    "or add -tfield none");
    log_assumption(request, report);
    OGRSpatialReferenceH model_crs =
        stored_crs(request->model, kpi_model_info(request->model)->crs, "COORDINATE_EPOCH");
    layout->crs = crs_of_places(request->model, layout->points);
    bool ok = (model_crs && layout->crs) ||
              FAIL("%s: GDAL cannot read the model's CRS; fit it again", request->path);
    ok = ok && (layout->points->polygons ? sample_polygons(request, model_crs, layout, report)
                                         : sample_points(request, model_crs, layout, report));
    OSRDestroySpatialReference(model_crs);
    OSRDestroySpatialReference(layout->crs);
    return ok;
}

static bool run(const void *parsed, const invocation *call)
{
    const sample_options *options = parsed;
    const lent_source *loan = lent_find(call->lent, call->operands[1]);
    input_points places = {0};
    sample_request request = {0};
    sample_layout layout = {.path = call->operands[2],
                            .overwrite = call->overwrite,
                            .result = call->result,
                            .caller_has_places = loan && loan->table,
                            .points = &places};
    char **files =
        CSLAddString(CSLAddString(NULL, call->operands[0]), loan ? NULL : call->operands[1]);
    /* Checked before the work for a quick refusal, and again once the sidecars are known. */
    bool ok = request_open(&options->request, call->operands[0], call->lent, &request, &files) &&
              check_output(&layout, files) && choose_format(options->format, &layout) &&
              read_places(options->input, call, &places);
    files = CSLInsertStrings(files, -1, places.files);
    ok = ok && check_output(&layout, files) && sample_places(&request, &layout, call->report);
    input_points_free(&places);
    request_close(&request);
    CSLDestroy(files);
    return ok;
}

const command sample_command = {
    .name = "sample", .groups = groups, .options_size = sizeof(sample_options), .run = run};
