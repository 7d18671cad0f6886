#include "picture/style_xml.h"

#include "common/isotime.h"
#include "common/printable.h"

#include <cpl_string.h>
#include <float.h>
#include <math.h>

#define OLDEST_QGIS "3.22.0"
#define FIXED_RANGE_MODE "0"
#define RANGE_PER_BAND_MODE "3"
#define GDAL_BAND_LIMIT 65536

/* Attributes are given as name, value, name, value, ... */
#define ELEMENT(parent, name, ...) element(parent, name, (const char *const[]){__VA_ARGS__, NULL})

static CPLXMLNode *element(CPLXMLNode *parent, const char *name, const char *const *attributes)
{
    CPLXMLNode *node = CPLCreateXMLNode(parent, CXT_Element, name);
    for (; attributes && *attributes; attributes += 2)
        CPLAddXMLAttributeAndValue(node, attributes[0], attributes[1]);
    return node;
}

static const char *exact(double number)
{
    const char *text = CPLSPrintf("%.15g", number);
    return CPLAtof(text) == number ? text : CPLSPrintf("%.17g", number);
}

/* The last instant shows for as long as the one before it. */
static double end_of(const double *times, size_t count, size_t index)
{
    return index + 1 < count ? times[index + 1] : 2 * times[index] - times[index - 1];
}

static void add_colours(CPLXMLNode *shader, const ramp *scale, const char *suffix)
{
    const double step = fmax(scale->values[1] - scale->values[0], DBL_MIN);
    const double last_digit = pow(10, floor(log10(step)) - 1);
    for (int i = 0; i < scale->count; i++) {
        const double value = scale->values[i];
        ELEMENT(shader, "item", "value", exact(value), "color",
                CPLSPrintf("#%06x", (unsigned)scale->colours[i]), "alpha", "255", "label",
                CPLSPrintf("%.12g%s", floor(value / last_digit + 0.5) * last_digit, suffix));
    }
    ELEMENT(shader, "rampLegendSettings", "useContinuousLegend", "1", "orientation", "2",
            "direction", "0", "suffix", suffix);
}

static void add_renderer(CPLXMLNode *layer, const kpi_model *model, const ramp *scale)
{
    CPLXMLNode *renderer =
        ELEMENT(element(layer, "pipe", NULL), "rasterrenderer", "type", "singlebandpseudocolor",
                "band", "1", "opacity", "1", "alphaBand", "-1", "classificationMin",
                exact(scale->low), "classificationMax", exact(scale->high));
    CPLXMLNode *shader =
        ELEMENT(element(renderer, "rastershader", NULL), "colorrampshader", "colorRampType",
                "INTERPOLATED", "classificationMode", "1", "clip", "0", "minimumValue",
                exact(scale->low), "maximumValue", exact(scale->high));
    const char *units = kpi_model_metadata_item(model, "UNITS");
    char suffix[100] = "";
    if (units && strlen(units) + 1 < sizeof suffix && CPLIsUTF8(units, -1))
        snprintf(suffix, sizeof suffix, " %s", units);
    add_colours(shader, scale, suffix);
}

/* Half-open, because of two ranges that hold an instant QGIS takes the later. */
static void add_band_times(CPLXMLNode *style, const double *times, size_t count)
{
    CPLXMLNode *temporal =
        ELEMENT(style, "temporal", "enabled", "1", "mode", RANGE_PER_BAND_MODE, "fetchMode", "0");
    CPLXMLNode *ranges = element(temporal, "ranges", NULL);
    CPLXMLNode **tail = &ranges->psChild; /* adding a child would walk the list each time */
    for (size_t i = 0; i < count; i++, tail = &(*tail)->psNext)
        *tail =
            ELEMENT(NULL, "range", "band", CPLSPrintf("%zu", i + 1), "begin",
                    text_of_time(times[i]).text, "end", text_of_time(end_of(times, count, i)).text,
                    "includeBeginning", "1", "includeEnd", "0");
}

CPLXMLNode *style_xml_for_bands(const kpi_model *model, const ramp *scale)
{
    const kpi_info *info = kpi_model_info(model);
    CPLXMLNode *style =
        ELEMENT(NULL, "qgis", "version", OLDEST_QGIS, "styleCategories", "Symbology|Temporal");
    add_renderer(style, model, scale);
    if (info->step_count > 1 && info->step_count <= GDAL_BAND_LIMIT)
        add_band_times(style, info->times, info->step_count);
    return style;
}

static void add_fixed_range(CPLXMLNode *layer, double start, double end)
{
    CPLXMLNode *temporal =
        ELEMENT(layer, "temporal", "enabled", "1", "mode", FIXED_RANGE_MODE, "fetchMode", "0");
    CPLXMLNode *range = element(temporal, "fixedRange", NULL);
    CPLCreateXMLElementAndValue(range, "start", text_of_time(start).text);
    /* QGIS includes the end of a fixed range, where the next frame starts. */
    CPLCreateXMLElementAndValue(range, "end",
                                text_of_time(end - (end - start > 1 ? 1 : 0.001)).text);
}

static CPLXMLNode *add_layer(CPLXMLNode *group, CPLXMLNode *layers, const char *source, double time)
{
    char name[ISOTIME_SIZE];
    isotime_format(time, name);
    char *address = CPLMalloc(strlen(source) + sizeof name + sizeof "|option:TIME=");
    sprintf(address, "%s|option:TIME=%s", source, name);
    const char *id = CPLSPrintf("gdal_kpi_frame_%.0f", time * 1000);
    ELEMENT(group, "layer-tree-layer", "id", id, "name", name, "source", address, "providerKey",
            "gdal", "checked", "Qt::Checked", "expanded", "0");
    CPLXMLNode *layer = ELEMENT(layers, "maplayer", "type", "raster");
    CPLCreateXMLElementAndValue(layer, "id", id);
    CPLCreateXMLElementAndValue(layer, "datasource", address);
    CPLCreateXMLElementAndValue(layer, "layername", name);
    CPLCreateXMLElementAndValue(layer, "provider", "gdal");
    CPLFree(address);
    return layer;
}

CPLXMLNode *style_xml_for_animation(const kpi_model *model, const ramp *scale, const char *name,
                                    const char *source, const moments *frames)
{
    CPLXMLNode *definition = element(NULL, "qlr", NULL);
    CPLXMLNode *root =
        ELEMENT(definition, "layer-tree-group", "name", "", "checked", "Qt::Checked");
    CPLXMLNode *group =
        ELEMENT(root, "layer-tree-group", "name", name, "checked", "Qt::Checked", "expanded", "0");
    CPLXMLNode *layers = element(definition, "maplayers", NULL);
    for (size_t i = 0; i < frames->count; i++) {
        CPLXMLNode *layer = add_layer(group, layers, source, frames->times[i]);
        CPLCreateXMLElementAndValue(element(element(layer, "srs", NULL), "spatialrefsys", NULL),
                                    "wkt", kpi_model_info(model)->crs);
        add_fixed_range(layer, frames->times[i], end_of(frames->times, frames->count, i));
        add_renderer(layer, model, scale);
    }
    return definition;
}
