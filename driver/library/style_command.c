/* The command that writes files that make QGIS or gdaldem draw a model. */
#include "library/base/command.h"

#include "common/local_file.h"
#include "common/output.h"
#include "common/printable.h"
#include "common/report.h"
#include "common/vsi_model.h"
#include "model/aggregate.h"
#include "picture/style_sidecar.h"
#include "picture/style_xml.h"
#include "picture/view_vrt.h"
#include "view/open_options.h"

#include <cpl_string.h>
#include <math.h>

#define MAX_FRAMES 1000 /* QGIS holds a file open for each, and most systems allow 1024 */
#define LOGARITHMIC_STOPS 64

typedef struct {
    ramp_options ramp;
    map_options maps;
    const char *output, *animation;
} style_options;

static const flag file_flags[] = {
    {"output", FLAG_TEXT, offsetof(style_options, output), "<out.qlr|out.qml|out.txt>",
     "write a styled layer (.qlr) with the open options that the flags below stand for, only its "
     "style (.qml), or colours for gdaldem color-relief (.txt); the model's own .qml is left as it "
     "is"},
    {"animation", FLAG_TEXT, offsetof(style_options, animation), "<out.qlr>",
     "write a layer file that animates in QGIS before 3.38, and leave the .qml as it is"},
    {0}};

static char *append(char *text, const char *more, size_t count)
{
    const size_t length = text ? strlen(text) : 0;
    text = CPLRealloc(text, length + count + 1);
    memcpy(text + length, more, count);
    text[length + count] = '\0';
    return text;
}

static char *append_all(char *text, const char *more)
{
    return append(text, more, strlen(more));
}

/* QGIS has a working folder of its own. What is no local file stays as it is. */
static char *append_absolute(char *text, const char *path, size_t length)
{
    char *given = append(NULL, path, length);
    VSIStatBufL status;
    const bool is_local = !STARTS_WITH(given, "/vsi") && VSIStatL(given, &status) == 0;
    char *real = is_local ? local_file_resolve(given) : NULL;
    text = append_all(text, real ? real : given);
    CPLFree(real);
    CPLFree(given);
    return text;
}

static char *append_option(char *source, const char *option)
{
    source = append_all(source, "|option:");
    const bool is_list = STARTS_WITH_CI(option, "COVARIATES=");
    if (!is_list && !STARTS_WITH_CI(option, "DEM="))
        return append_all(source, option);
    for (const char *equals = strchr(option + (is_list ? strlen("COVARIATES=") : 0), '='); equals;
         equals = strchr(option, '=')) {
        const size_t length = is_list ? option_item_path_length(equals + 1) : strlen(equals + 1);
        source = append(source, option, (size_t)(equals + 1 - option));
        source = append_absolute(source, equals + 1, length);
        option = equals + 1 + length;
    }
    return append_all(source, option);
}

/* A model beside the layer file is named relative to it, so that the two can be moved together.
 * A frame gets a time of its own later. */
static char *layer_source(const shown_maps *shown, const char *layer_path, bool is_frame)
{
    const char *name = CPLGetFilename(shown->path);
    char *beside = CPLStrdup(CPLFormFilename(CPLGetDirname(layer_path), name, NULL));
    char *source = local_file_same(beside, shown->path)
                       ? append_all(append_all(NULL, "./"), name)
                       : append_absolute(NULL, shown->path, strlen(shown->path));
    CPLFree(beside);
    for (char **option = shown->options; option && *option; option++)
        if (!is_frame || !STARTS_WITH_CI(*option, "TIME"))
            source = append_option(source, *option);
    return source;
}

static bool check_source(const shown_maps *shown)
{
    if (strchr(shown->path, '|'))
        return FAIL("QGIS cannot open a file with a '|' in its name; rename %s", shown->path);
    for (char **option = shown->options; option && *option; option++)
        if (strchr(*option, '|'))
            return FAIL("QGIS needs an option as NAME=VALUE without a '|', not '%s'", *option);
    return true;
}

/* The driver would not open a period that holds none of the model's steps. */
static void drop_empty_periods(shown_maps *frames)
{
    const kpi_query any = {.aggregate = KPI_MEAN};
    size_t kept = 0;
    for (const shown_map *map = frames->maps; map < frames->maps + frames->count; map++)
        if (isnan(map->end) || kpi_has_enough_steps(frames->model, &any, map->time, map->end))
            frames->maps[kept++] = *map;
    frames->count = kept;
}

static bool pick_frames(const map_options *options, shown_maps *frames)
{
    for (char **option = options->open_options; option && *option; option++)
        if (STARTS_WITH_CI(*option, "TIME") && !frames->info->ends)
            return FAIL("-oo %s: each layer has its own time; use -tstep, -steps or -time",
                        *option);
    if (frames->info->is_cycle)
        return FAIL("the bands of -cycle share one span, so they make no animation; use -output");
    if (!shown_maps_pick(frames, options, SIZE_MAX, MAX_FRAMES))
        return false;
    drop_empty_periods(frames);
    if (frames->count < 2)
        return FAIL("an animation needs at least two times; the .qml or -output is enough for one");
    for (size_t i = 1; i < frames->count; i++)
        if (frames->maps[i].time <= frames->maps[i - 1].time)
            return FAIL("the frames of an animation must rise in time; reorder -steps or -time");
    return true;
}

/* One layer has all the bands of its view. They are picked only to place the ramp. */
static bool pick_bands(const map_options *options, shown_maps *shown)
{
    if (options->steps ||
        (view_flag_of(&options->view, "TIME")->text && !CSLFetchNameValue(shown->options, "TIME")))
        return FAIL("-output makes one layer, whose bands are a span; give -time start/end, or "
                    "use -animation");
    return shown_maps_pick(shown, options, MAX_FRAMES, MAX_FRAMES);
}

static bool save_xml(CPLXMLNode *tree, const char *path)
{
    char *text = tree ? CPLSerializeXMLTree(tree) : NULL;
    const bool saved = text && output_save(path, text, strlen(text));
    CPLFree(text);
    CPLDestroyXMLNode(tree);
    return saved;
}

static bool write_colour(output *out, double value, colour paint, int alpha)
{
    return output_write_text(out, CPLSPrintf("%s %u %u %u %d\n", text_of_number(value).text,
                                             paint >> 16, paint >> 8 & 255, paint & 255, alpha));
}

/* gdaldem mixes colours by the value itself, so a logarithmic ramp needs many stops. */
static bool save_colours(const ramp *scale, const char *path)
{
    const int count = scale->is_logarithmic ? LOGARITHMIC_STOPS : scale->count;
    output *out = output_open(path);
    bool ok = out != NULL;
    for (int i = 0; ok && i < count; i++) {
        const double value =
            scale->is_logarithmic ? ramp_value(scale, (double)i / (count - 1)) : scale->values[i];
        const colour paint = ramp_colour(scale, value);
        const bool is_dry = scale->leaves_zero_blank && value == 0;
        ok = (!is_dry || write_colour(out, 0, paint, 0)) &&
             write_colour(out, is_dry ? 1e-30 : value, paint, 255);
    }
    return output_close(out, ok && output_write_text(out, "nv 0 0 0 0\n"));
}

/* QGIS's GDAL tools drop a layer's open options, so a VRT beside the layer file holds them. */
static bool move_into_vrt(char **source, const kpi_view_info *view, const char *layer_path,
                          bool overwrite, CSLConstList inputs)
{
    char *path = append_all(append_all(NULL, layer_path), ".vrt");
    const bool saved =
        output_check(path, overwrite, inputs) && save_xml(view_vrt(view, *source), path);
    CPLFree(*source);
    *source = append_all(append_all(NULL, "./"), CPLGetFilename(path));
    CPLFree(path);
    return saved;
}

static bool save_layer_file(const shown_maps *shown, const ramp *scale, const char *path,
                            bool animates, bool overwrite, CSLConstList inputs)
{
    char *source = layer_source(shown, path, animates);
    const char *variable = kpi_model_metadata_item(shown->model, "NAME");
    char *name = CPLStrdup(variable && !EQUAL(variable, "value") ? shown->info->long_name
                           : animates                            ? CPLGetFilename(shown->path)
                                                                 : CPLGetBasename(path));
    const bool saved = (animates || CSLCount(shown->options) == 0 ||
                        move_into_vrt(&source, shown->info, path, overwrite, inputs)) &&
                       save_xml(animates ? style_xml_for_animation(shown, scale, name, source)
                                         : style_xml_for_layer(shown, scale, name, source),
                                path);
    CPLFree(name);
    CPLFree(source);
    return saved;
}

static bool write_file(const style_options *options, shown_maps *shown, const invocation *call)
{
    const bool animates = options->animation != NULL;
    const char *path = animates ? options->animation : options->output;
    const bool is_style = !animates && EQUAL(CPLGetExtension(path), "qml");
    const bool is_colours = !animates && EQUAL(CPLGetExtension(path), "txt");
    if (!is_style && !is_colours && !EQUAL(CPLGetExtension(path), "qlr"))
        return FAIL("QGIS knows a layer file by its extension, so %s must end in .qlr%s", path,
                    animates ? ""
                             : ", or in .qml for a style alone, or in .txt for gdaldem's colours");
    char **inputs = shown_maps_list_rasters(shown, CSLAddString(NULL, shown->path));
    ramp scale;
    const bool saved =
        output_check(path, call->overwrite, inputs) &&
        (is_style || is_colours || check_source(shown)) &&
        (animates ? pick_frames : pick_bands)(&options->maps, shown) &&
        ramp_choose(&options->ramp, shown->model, shown, &scale) &&
        (is_colours ? save_colours(&scale, path)
         : is_style ? save_xml(style_xml_for_bands(shown->model, shown->info, &scale), path)
                    : save_layer_file(shown, &scale, path, animates, call->overwrite, inputs));
    CSLDestroy(inputs);
    if (!saved)
        return false;
    const size_t count = animates ? shown->count : shown->info->band_count;
    if (is_colours)
        report_note(call->report, "Wrote %s, for gdaldem color-relief -alpha.", path);
    else
        report_note(call->report, "Wrote %s, with %zu %s%s.", path, count,
                    animates ? "frame" : "band", plural_s(count));
    return true;
}

static bool write_sidecar(const style_options *options, const invocation *call)
{
    const map_options *maps = &options->maps;
    char **flags = view_flags_as_options(&maps->view);
    const bool has_view = maps->steps || maps->open_options || CSLCount(flags) > 0;
    CSLDestroy(flags);
    if (has_view)
        return FAIL("the model's own .qml is for its own bands; for others, add -animation "
                    "<out.qlr> or -output <out.qlr>");
    kpi_model *model = vsi_model_open(call->operands[0]);
    const bool ok = model && style_sidecar_write(model, call->operands[0], &options->ramp,
                                                 call->overwrite, call->report);
    kpi_model_close(model);
    return ok;
}

static bool run_style(const void *given, const invocation *call)
{
    const style_options *options = given;
    if (options->animation && options->output)
        return FAIL("-animation and -output both name the file to write; give only one");
    if (!options->animation && !options->output)
        return write_sidecar(options, call);
    shown_maps shown;
    const bool ok = shown_maps_open(&options->maps, call->operands[0], &shown) &&
                    write_file(options, &shown, call);
    shown_maps_close(&shown);
    return ok;
}

static const char shown_title[] = "What they show (default: every step)";

static const flag_group groups[] = {{"Colours", ramp_flags, offsetof(style_options, ramp)},
                                    {"Other files", file_flags, 0},
                                    {shown_title, map_flags, offsetof(style_options, maps)},
                                    {shown_title, VIEW_FLAGS, offsetof(style_options, maps.view)},
                                    {0}};

const command style_command = {
    .name = "style",
    .groups = groups,
    .options_size = sizeof(style_options),
    .run = run_style,
};
