/* The command that draws some steps of a model. */
#include "library/base/command.h"

#include "common/output.h"
#include "common/report.h"
#include "model/model.h"
#include "picture/preview_sheet.h"

#include <cpl_string.h>
#include <math.h>

#define USUAL_MAPS 6
#define USUAL_PERIODS 12 /* the months of a year */
#define MAX_MAPS 100
#define USUAL_WIDTH 1600
#define MIN_WIDTH 400
#define MAX_WIDTH 10000

typedef struct {
    map_options maps;
    ramp_options ramp;
    const char *title;
    double width, columns;
} preview_options;

static const flag picture_flags[] = {
    {"title", FLAG_TEXT, offsetof(preview_options, title), "<text>",
     "the heading (default: the variable's name, or the model's)"},
    {"width", FLAG_NUMBER, offsetof(preview_options, width), "<pixels>",
     "the picture's width (default: 1600)"},
    {"columns", FLAG_NUMBER, offsetof(preview_options, columns), "<count>", "maps in a row"},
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

static const char *choose_title(const shown_maps *shown, const char *given)
{
    if (given)
        return given;
    const char *name = kpi_model_metadata_item(shown->model, "NAME");
    return name && !EQUAL(name, "value") ? name : CPLGetFilename(shown->path);
}

static bool plan_sheet(const preview_options *options, sheet *page)
{
    shown_maps *shown = &page->shown;
    const size_t usual = shown->info->is_cycle ? shown->info->band_count
                         : shown->info->ends   ? USUAL_PERIODS
                                               : USUAL_MAPS;
    page->title = choose_title(shown, options->title);
    return take_count("width", options->width, MIN_WIDTH, MAX_WIDTH, &page->width) &&
           take_count("columns", options->columns, 1, MAX_MAPS, &page->columns) &&
           shown_maps_pick(shown, &options->maps, usual, MAX_MAPS) &&
           ramp_choose(&options->ramp, shown->model, shown, &page->scale);
}

static bool save_sheet(const sheet *page, const char *path, reporter *report)
{
    canvas image;
    const bool saved =
        sheet_draw(page, &image) && report_progress(report, 1) && canvas_save_png(&image, path);
    if (saved)
        report_note(report, "Wrote %s, %d x %d pixels.", path, image.width, image.height);
    canvas_free(&image);
    return saved;
}

static bool check_output(const char *path, const invocation *call, const shown_maps *shown)
{
    const char *extension = CPLGetExtension(path);
    if (extension[0] && !EQUAL(extension, "png"))
        return FAIL("a preview is a PNG, so %s must end in .png", path);
    char **inputs = shown_maps_list_rasters(shown, CSLAddString(NULL, shown->path));
    const bool ok = output_check(path, call->overwrite, inputs);
    CSLDestroy(inputs);
    return ok;
}

/* A summary of many steps takes long, so a cancel is heard at each of them. */
static bool go_on(void *report)
{
    return report_progress(report, 0);
}

static bool draw(const preview_options *options, sheet *page, const char *path, reporter *report)
{
    page->shown.model->go_on = go_on;
    page->shown.model->watcher = report;
    return plan_sheet(options, page) && save_sheet(page, path, report);
}

static bool run_preview(const void *given, const invocation *call)
{
    const preview_options *options = given;
    const char *path = call->operands[1];
    sheet page = {.width = USUAL_WIDTH};
    const bool ok = shown_maps_open(&options->maps, call->operands[0], &page.shown) &&
                    check_output(path, call, &page.shown) &&
                    draw(options, &page, path, call->report);
    shown_maps_close(&page.shown);
    return ok;
}

static const char shown_title[] =
    "What to show (default: six steps or twelve periods, from the first to the last)";

static const flag_group groups[] = {{shown_title, map_flags, offsetof(preview_options, maps)},
                                    {shown_title, VIEW_FLAGS, offsetof(preview_options, maps.view)},
                                    {"Colours", ramp_flags, offsetof(preview_options, ramp)},
                                    {"Picture", picture_flags, 0},
                                    {0}};

const command preview_command = {
    .name = "preview",
    .groups = groups,
    .options_size = sizeof(preview_options),
    .run = run_preview,
};
