/* The command that writes files that make QGIS draw and animate a model. */
#include "library/style_command.h"

#include "common/local_file.h"
#include "common/output.h"
#include "common/report.h"
#include "common/vsi_model.h"
#include "picture/style_sidecar.h"
#include "picture/style_xml.h"

#include <cpl_string.h>

#define MAX_FRAMES 1000 /* QGIS holds a file open for each, and most systems allow 1024 */

typedef struct {
    ramp_options ramp;
    moment_options moments;
    const char *animation;
    char **open_options;
} style_options;

static const flag animation_flags[] = {
    {"animation", FLAG_TEXT, offsetof(style_options, animation), "<out.qlr>",
     "write a layer file that animates in QGIS before 3.38, and leave the .qml as it is"},
    {"oo", FLAG_LIST, offsetof(style_options, open_options), "<NAME=VALUE>",
     "an open option for its layers, such as RESOLUTION or DEM"},
    {0}};

static bool check_open_options(const kpi_info *model, const char *model_path, char **options)
{
    for (char **option = options; option && *option; option++) {
        if (!strchr(*option, '=') || strchr(*option, '|'))
            return FAIL("-oo needs NAME=VALUE without a '|', not '%s'", *option);
        if (STARTS_WITH_CI(*option, "TIME"))
            return FAIL("-oo %s: each layer has its own time; use -steps or -time", *option);
    }
    return !model->uses_elevation || model->has_heights || CSLFetchNameValue(options, "DEM") ||
           FAIL("%s depends on elevation but holds no heights; give -oo DEM=<raster>", model_path);
}

static bool check_frames(const moments *frames)
{
    if (frames->count < 2)
        return FAIL("an animation needs at least two times; the .qml is enough for one");
    for (size_t i = 1; i < frames->count; i++)
        if (frames->times[i] <= frames->times[i - 1])
            return FAIL("the frames of an animation must rise in time; reorder -steps or -time");
    return true;
}

static char *append(char *text, const char *prefix, const char *more)
{
    const size_t length = text ? strlen(text) : 0, added = strlen(prefix) + strlen(more) + 1;
    text = CPLRealloc(text, length + added);
    snprintf(text + length, added, "%s%s", prefix, more);
    return text;
}

/* QGIS has a working folder of its own. What is no local file stays as it is. */
static char *append_absolute(char *text, const char *prefix, const char *path)
{
    char *real = realpath(path, NULL);
    text = append(text, prefix, real ? real : path);
    free(real);
    return text;
}

/* A model beside the layer file is named relative to it, so that the two can be moved together. */
static char *layer_source(const style_options *options, const char *model_path)
{
    const char *name = CPLGetFilename(model_path);
    char *beside = CPLStrdup(CPLFormFilename(CPLGetDirname(options->animation), name, NULL));
    char *source = local_file_same(beside, model_path) ? append(NULL, "./", name)
                                                       : append_absolute(NULL, "", model_path);
    CPLFree(beside);
    for (char **option = options->open_options; option && *option; option++)
        source = STARTS_WITH_CI(*option, "DEM=")
                     ? append_absolute(source, "|option:DEM=", *option + strlen("DEM="))
                     : append(source, "|option:", *option);
    return source;
}

static bool save_animation(const kpi_model *model, const char *model_path,
                           const style_options *options, const moments *frames, reporter *report)
{
    ramp scale;
    if (!ramp_choose(&options->ramp, kpi_model_info(model), &scale))
        return false;
    char *source = layer_source(options, model_path);
    CPLXMLNode *definition =
        style_xml_for_animation(model, &scale, CPLGetFilename(model_path), source, frames);
    char *text = CPLSerializeXMLTree(definition);
    const bool saved = text && output_save(options->animation, text, strlen(text));
    if (saved)
        report_note(report, "Wrote %s, with %zu frames.", options->animation, frames->count);
    CPLFree(text);
    CPLDestroyXMLNode(definition);
    CPLFree(source);
    return saved;
}

static bool write_animation(const kpi_model *model, const style_options *options,
                            const invocation *call)
{
    const kpi_info *info = kpi_model_info(model);
    const char *model_path = call->operands[0];
    const char *const inputs[] = {model_path, NULL};
    if (!EQUAL(CPLGetExtension(options->animation), "qlr"))
        return FAIL("QGIS knows a layer file by its extension, so %s must end in .qlr",
                    options->animation);
    if (strchr(model_path, '|'))
        return FAIL("QGIS cannot open a file with a '|' in its name; rename %s", model_path);
    moments frames = {0};
    const bool ok =
        output_check(options->animation, call->overwrite, (CSLConstList)inputs) &&
        check_open_options(info, model_path, options->open_options) &&
        moments_choose(&options->moments, info, info->step_count, MAX_FRAMES, &frames) &&
        check_frames(&frames) && save_animation(model, model_path, options, &frames, call->report);
    CPLFree(frames.times);
    return ok;
}

static bool run_style(const void *given, const invocation *call)
{
    const style_options *options = given;
    if (!options->animation &&
        (options->moments.steps || options->moments.times || options->open_options))
        return FAIL("-steps, -time and -oo describe an animation; add -animation <out.qlr>");
    kpi_model *model = vsi_model_open(call->operands[0]);
    if (!model)
        return false;
    const bool ok = options->animation
                        ? write_animation(model, options, call)
                        : style_sidecar_write(model, call->operands[0], &options->ramp,
                                              call->overwrite, call->report);
    kpi_model_close(model);
    return ok;
}

static const flag_group groups[] = {{"Colours", ramp_flags, offsetof(style_options, ramp)},
                                    {"Animation", animation_flags, 0},
                                    {"Frames of the animation (default: every step)", moment_flags,
                                     offsetof(style_options, moments)},
                                    {0}};

const command style_command = {
    .name = "style",
    .groups = groups,
    .options_size = sizeof(style_options),
    .run = run_style,
};
