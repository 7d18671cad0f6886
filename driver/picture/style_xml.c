/* Writes the XML that QGIS reads: styles and layer files. */
#include "picture/style_xml.h"

#include "common/printable.h"
#include "time/isotime.h"

#include <cpl_string.h>
#include <float.h>
#include <math.h>

#define OLDEST_QGIS "3.22.0"
#define FIXED_RANGE_MODE "0"
#define RANGE_PER_BAND_MODE "3"
#define GDAL_BAND_LIMIT 65536
#define LOGARITHMIC_STOPS 25 /* three a decade over eight of them */

/* Attributes are given as name, value, name, value, ... */
#define ELEMENT(parent, name, ...) element(parent, name, (const char *const[]){__VA_ARGS__, NULL})

static CPLXMLNode *element(CPLXMLNode *parent, const char *name, const char *const *attributes)
{
    CPLXMLNode *node = CPLCreateXMLNode(parent, CXT_Element, name);
    for (; attributes && *attributes; attributes += 2)
        CPLAddXMLAttributeAndValue(node, attributes[0], attributes[1]);
    return node;
}

#define EXACT(number) text_of_number(number).text

/* The last instant shows for as long as the one before it. */
static double end_of(const double *times, size_t count, size_t index)
{
    return index + 1 < count ? times[index + 1] : 2 * times[index] - times[index - 1];
}

static void add_colour(CPLXMLNode *shader, const ramp *scale, double value, double label,
                       const char *suffix)
{
    char text[ISOTIME_SIZE];
    CPLsnprintf(text, sizeof text, "%.12g", label);
    ELEMENT(shader, "item", "value", EXACT(value), "color",
            CPLSPrintf("#%06x", (unsigned)ramp_colour(scale, value)), "alpha", "255", "label",
            CPLSPrintf("%s%s", text, suffix));
}

/* To two digits of `size`. */
static double rounded(double value, double size)
{
    const double last_digit = pow(10, floor(log10(fmax(size, DBL_MIN))) - 1);
    return floor(value / last_digit + 0.5) * last_digit;
}

/* QGIS mixes colours and draws a continuous legend by the value itself. So a logarithmic ramp has
 * stops close enough to hide that, and a legend that lists them. */
static void add_colours(CPLXMLNode *shader, const ramp *scale, const char *suffix)
{
    if (scale->is_logarithmic) {
        double values[LOGARITHMIC_STOPS];
        const int count = ramp_round_values(scale, LOGARITHMIC_STOPS, values);
        add_colour(shader, scale, scale->low, rounded(scale->low, scale->low), suffix);
        for (int i = 0; i < count; i++)
            if (values[i] > scale->low && values[i] < scale->high)
                add_colour(shader, scale, values[i], values[i], suffix);
        add_colour(shader, scale, scale->high, rounded(scale->high, scale->high), suffix);
    }
    for (int i = 0; !scale->is_logarithmic && i < scale->count; i++)
        add_colour(shader, scale, scale->values[i],
                   rounded(scale->values[i], scale->values[1] - scale->values[0]), suffix);
    CPLXMLNode *legend = ELEMENT(shader, "rampLegendSettings", "useContinuousLegend",
                                 scale->is_logarithmic ? "0" : "1", "orientation", "2", "direction",
                                 "0", "suffix", suffix);
    /* The ends of a continuous legend, to three digits of the range. */
    const int decimals = (int)fmax(0, 2 - floor(log10(scale->high - scale->low)));
    ELEMENT(ELEMENT(ELEMENT(legend, "numericFormat", "id", "basic"), "Option", "type", "Map"),
            "Option", "name", "decimals", "type", "int", "value", CPLSPrintf("%d", decimals));
}

static void add_renderer(CPLXMLNode *layer, const char *units, const ramp *scale)
{
    CPLXMLNode *renderer =
        ELEMENT(element(layer, "pipe", NULL), "rasterrenderer", "type", "singlebandpseudocolor",
                "band", "1", "opacity", "1", "alphaBand", "-1", "classificationMin",
                EXACT(scale->low), "classificationMax", EXACT(scale->high));
    if (scale->leaves_zero_blank)
        ELEMENT(
            element(element(renderer, "rasterTransparency", NULL), "singleValuePixelList", NULL),
            "pixelListEntry", "min", "0", "max", "0", "percentTransparent", "100");
    CPLXMLNode *shader =
        ELEMENT(element(renderer, "rastershader", NULL), "colorrampshader", "colorRampType",
                "INTERPOLATED", "classificationMode", "1", "clip", "0", "minimumValue",
                EXACT(scale->low), "maximumValue", EXACT(scale->high));
    char suffix[100] = "";
    if (units && *units && strcmp(units, "1") != 0 && strlen(units) + 1 < sizeof suffix &&
        CPLIsUTF8(units, -1))
        snprintf(suffix, sizeof suffix, " %s", units);
    add_colours(shader, scale, suffix);
}

/* When bands show. Their times are `stride` apart in the arrays; without ends they are instants. */
typedef struct {
    const double *starts, *ends;
    size_t stride, count;
} band_periods;

static band_periods periods_of_view(const kpi_view_info *view)
{
    if (view->bounds && !view->ends)
        return (band_periods){view->bounds, view->bounds + 1, 2, view->band_count};
    return (band_periods){view->times, view->ends, 1, view->band_count};
}

static band_periods periods_of_steps(const kpi_model *model)
{
    band_periods steps = {.stride = 1, .count = kpi_model_info(model)->step_count};
    if (!kpi_model_periods(model, &steps.starts, &steps.ends))
        steps.starts = kpi_model_info(model)->times;
    return steps;
}

/* Half-open, because of two ranges that hold an instant QGIS takes the later. */
static void add_band_times(CPLXMLNode *style, band_periods bands)
{
    const size_t count = bands.count;
    if (count < 2 || count > GDAL_BAND_LIMIT)
        return;
    CPLXMLNode *temporal =
        ELEMENT(style, "temporal", "enabled", "1", "mode", RANGE_PER_BAND_MODE, "fetchMode", "0");
    CPLXMLNode *ranges = element(temporal, "ranges", NULL);
    CPLXMLNode **tail = &ranges->psChild; /* adding a child would walk the list each time */
    for (size_t i = 0; i < count; i++, tail = &(*tail)->psNext) {
        const double end =
            bands.ends ? bands.ends[i * bands.stride] : end_of(bands.starts, count, i);
        *tail = ELEMENT(NULL, "range", "band", CPLSPrintf("%zu", i + 1), "begin",
                        text_of_time(bands.starts[i * bands.stride]).text, "end",
                        text_of_time(end).text, "includeBeginning", "1", "includeEnd", "0");
    }
}

static void add_style(CPLXMLNode *parent, const kpi_view_info *view, const ramp *scale)
{
    add_renderer(parent, view->units, scale);
    add_band_times(parent, periods_of_view(view));
}

CPLXMLNode *style_xml_for_bands(const kpi_model *model, const kpi_view_info *view,
                                const ramp *scale)
{
    CPLXMLNode *style =
        ELEMENT(NULL, "qgis", "version", OLDEST_QGIS, "styleCategories", "Symbology|Temporal");
    add_renderer(style, view ? view->units : kpi_model_metadata_item(model, "UNITS"), scale);
    add_band_times(style, view ? periods_of_view(view) : periods_of_steps(model));
    return style;
}

typedef struct {
    CPLXMLNode *definition, *group, *layers;
    const char *crs;
} layer_file;

static layer_file start_layer_file(const char *crs)
{
    layer_file file = {.definition = element(NULL, "qlr", NULL), .crs = crs};
    file.group = ELEMENT(file.definition, "layer-tree-group", "name", "", "checked", "Qt::Checked");
    file.layers = element(file.definition, "maplayers", NULL);
    return file;
}

static CPLXMLNode *add_layer(const layer_file *file, size_t number, const char *name,
                             const char *source)
{
    const char *id = CPLSPrintf("gdal_kpi_layer_%zu", number);
    ELEMENT(file->group, "layer-tree-layer", "id", id, "name", name, "source", source,
            "providerKey", "gdal", "checked", "Qt::Checked", "expanded", "0");
    CPLXMLNode *layer = ELEMENT(file->layers, "maplayer", "type", "raster");
    CPLCreateXMLElementAndValue(layer, "id", id);
    CPLCreateXMLElementAndValue(layer, "datasource", source);
    CPLCreateXMLElementAndValue(layer, "layername", name);
    CPLCreateXMLElementAndValue(layer, "provider", "gdal");
    CPLCreateXMLElementAndValue(element(element(layer, "srs", NULL), "spatialrefsys", NULL), "wkt",
                                file->crs);
    return layer;
}

CPLXMLNode *style_xml_for_layer(const shown_maps *shown, const ramp *scale, const char *name,
                                const char *source)
{
    const layer_file file = start_layer_file(shown->info->crs);
    add_style(add_layer(&file, 1, name, source), shown->info, scale);
    return file.definition;
}

static void add_fixed_range(CPLXMLNode *layer, double start, double end)
{
    CPLXMLNode *temporal =
        ELEMENT(layer, "temporal", "enabled", "1", "mode", FIXED_RANGE_MODE, "fetchMode", "0");
    CPLXMLNode *range = element(temporal, "fixedRange", NULL);
    CPLCreateXMLElementAndValue(range, "start", text_of_time(start).text);
    CPLCreateXMLElementAndValue(range, "end", text_of_time(end).text);
}

static void add_frame(const layer_file *file, const shown_maps *frames, size_t index,
                      const ramp *scale, const char *source)
{
    const shown_map *map = &frames->maps[index];
    const short_text name = text_of_time(map->time);
    const size_t size =
        strlen(source) + 2 * sizeof name + sizeof "|option:TIME=|option:TIME_STEP=PTS";
    char *address = CPLMalloc(size);
    /* A span includes its end, and a period does not. */
    snprintf(address, size, "%s|option:TIME=%s%s%s", source, name.text, isnan(map->end) ? "" : "/",
             isnan(map->end) ? "" : text_of_time(map->end - 0.001).text);
    const double *starts, *ends;
    if (!isnan(map->end) &&
        kpi_model_periods(frames->model, &starts, &ends)) /* it may cut a step */
        CPLsnprintf(address, size, "%s|option:TIME=%s|option:TIME_STEP=PT%.3fS", source, name.text,
                    map->end - map->time);
    CPLXMLNode *layer = add_layer(file, index + 1, name.text, address);
    CPLFree(address);
    const double next = index + 1 < frames->count ? map[1].time : 2 * map->time - map[-1].time;
    const double end = isnan(map->end) ? next : map->end;
    /* Both a layer's range and the slider's frame include their end. The next layer would then show
     * through where this one is blank. */
    const double margin = end - map->time > 2 ? 1 : 0.001;
    const bool has_blanks = scale->leaves_zero_blank || !isnan(map->end);
    add_fixed_range(layer, map->time + (has_blanks && index > 0 ? margin : 0), end - margin);
    add_renderer(layer, frames->info->units, scale);
}

CPLXMLNode *style_xml_for_animation(const shown_maps *frames, const ramp *scale, const char *name,
                                    const char *source)
{
    layer_file file = start_layer_file(frames->info->crs);
    file.group = ELEMENT(file.group, "layer-tree-group", "name", name, "checked", "Qt::Checked",
                         "expanded", "0");
    for (size_t i = 0; i < frames->count; i++)
        add_frame(&file, frames, i, scale, source);
    return file.definition;
}
