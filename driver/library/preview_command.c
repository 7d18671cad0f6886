/* The command that draws some steps of a model. */
#include "library/preview_command.h"

#include "common/dem_heights.h"
#include "common/output.h"
#include "common/report.h"
#include "common/vsi_model.h"
#include "picture/preview_sheet.h"

#include <cpl_conv.h>
#include <math.h>

#define USUAL_MAPS 6
#define MAX_MAPS 100
#define USUAL_WIDTH 1600
#define MIN_WIDTH 400
#define MAX_WIDTH 10000

typedef struct {
    moment_options moments;
    ramp_options ramp;
    const char *title, *dem;
    double width, columns;
} preview_options;

static const flag picture_flags[] = {
    {"title", FLAG_TEXT, offsetof(preview_options, title), "<text>",
     "the heading (default: the variable's name, or the model's)"},
    {"width", FLAG_NUMBER, offsetof(preview_options, width), "<pixels>",
     "the picture's width (default: 1600)"},
    {"columns", FLAG_NUMBER, offsetof(preview_options, columns), "<count>", "maps in a row"},
    {"dem", FLAG_TEXT, offsetof(preview_options, dem), "<raster>",
     "heights to use for the embedded ones"},
    {0}};

static bool take_count(const char *name, double given, int least, int most, int *count)
{
    if (isnan(given))
        return true;
    if (given < least || given > most || given != floor(given))
        return FAIL("-%s must be a whole number from %d to %d, not %g", name, least, most, given);
    *count = (int)given;
    return true;
}

static bool check_heights(const sheet *page, const char *dem)
{
    const kpi_info *model = kpi_model_info(page->model);
    if (dem && !model->uses_elevation)
        return FAIL("%s was fitted without elevation; leave out -dem", page->model_path);
    return dem || !model->uses_elevation || model->has_heights ||
           FAIL("%s depends on elevation but holds no heights; give -dem <raster>",
                page->model_path);
}

static const char *choose_title(const sheet *page, const char *given)
{
    if (given)
        return given;
    const char *name = kpi_model_metadata_item(page->model, "NAME");
    return name && !EQUAL(name, "value") ? name : CPLGetFilename(page->model_path);
}

static bool plan_sheet(const preview_options *options, sheet *page)
{
    const kpi_info *model = kpi_model_info(page->model);
    page->title = choose_title(page, options->title);
    return take_count("width", options->width, MIN_WIDTH, MAX_WIDTH, &page->width) &&
           take_count("columns", options->columns, 1, MAX_MAPS, &page->columns) &&
           ramp_choose(&options->ramp, model, &page->scale) &&
           moments_choose(&options->moments, model, USUAL_MAPS, MAX_MAPS, &page->shown) &&
           check_heights(page, options->dem);
}

static bool save_sheet(const sheet *page, const char *path, reporter *report)
{
    canvas image;
    const bool saved = sheet_draw(page, &image) && canvas_save_png(&image, path);
    if (saved)
        report_note(report, "Wrote %s, %d x %d pixels.", path, image.width, image.height);
    canvas_free(&image);
    return saved;
}

static bool check_output(const char *path, const invocation *call, const char *dem)
{
    const char *const inputs[] = {call->operands[0], dem, NULL};
    const char *extension = CPLGetExtension(path);
    if (extension[0] && !EQUAL(extension, "png"))
        return FAIL("a preview is a PNG, so %s must end in .png", path);
    return output_check(path, call->overwrite, (CSLConstList)inputs);
}

static bool run_preview(const void *given, const invocation *call)
{
    const preview_options *options = given;
    const char *path = call->operands[1];
    if (!check_output(path, call, options->dem))
        return false;
    sheet page = {.model = vsi_model_open(call->operands[0]),
                  .model_path = call->operands[0],
                  .width = USUAL_WIDTH};
    if (!page.model)
        return false;
    bool ok = plan_sheet(options, &page);
    kpi_heights *heights = NULL;
    if (ok && options->dem) {
        heights = dem_heights_attach(options->dem, page.model, page.model_path);
        ok = heights != NULL;
    }
    ok = ok && save_sheet(&page, path, call->report);
    CPLFree(page.shown.times);
    kpi_model_close(page.model);
    dem_heights_close(heights);
    return ok;
}

static const flag_group groups[] = {
    {"What to show (default: six steps, from the first to the last)", moment_flags,
     offsetof(preview_options, moments)},
    {"Colours", ramp_flags, offsetof(preview_options, ramp)},
    {"Picture", picture_flags, 0},
    {0}};

const command preview_command = {
    .name = "preview",
    .groups = groups,
    .options_size = sizeof(preview_options),
    .run = run_preview,
};
