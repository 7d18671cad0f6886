/* Writes the .qml beside a model. It ends with a comment that holds a checksum of all before it.
 * That tells one that can be made again from one that holds somebody's work. */
#include "picture/style_sidecar.h"

#include "common/hash.h"
#include "common/local_file.h"
#include "common/output.h"
#include "common/printable.h"
#include "common/report.h"
#include "picture/style_xml.h"

#include <cpl_string.h>
#include <inttypes.h>
#include <math.h>

#define SEAL_FORMAT "<!-- gdal_kpi rewrites this file unless it is edited. %016" PRIx64 " -->\n"
#define LARGEST_SIDECAR (32 << 20)

typedef enum {
    SIDECAR_ABSENT,
    SIDECAR_UNTOUCHED,
    SIDECAR_EDITED
} sidecar_state;

static const char *seal_of(const char *text, size_t length)
{
    return CPLSPrintf(SEAL_FORMAT, hash_add(HASH_START, text, length));
}

/* `style` receives the tree of an untouched file. */
static sidecar_state inspect(const char *path, CPLXMLNode **style)
{
    *style = NULL;
    VSIStatBufL status;
    if (VSIStatL(path, &status) != 0)
        return SIDECAR_ABSENT;
    const size_t seal_length = strlen(seal_of("", 0));
    GByte *bytes = NULL;
    vsi_l_offset size = 0;
    if (VSI_ISREG(status.st_mode) && VSIIngestFile(NULL, path, &bytes, &size, LARGEST_SIDECAR) &&
        size > seal_length) {
        const char *text = (const char *)bytes;
        const size_t length = (size_t)size - seal_length;
        if (strcmp(text + length, seal_of(text, length)) == 0)
            *style = CPLParseXMLString(text);
    }
    VSIFree(bytes);
    return *style ? SIDECAR_UNTOUCHED : SIDECAR_EDITED;
}

/* In an element that QGIS passes over. */
static void record_choices(CPLXMLNode *style, const ramp_options *colours)
{
    CPLXMLNode *choices = CPLCreateXMLNode(style, CXT_Element, "gdal_kpi");
    if (colours->name)
        CPLAddXMLAttributeAndValue(choices, "ramp", colours->name);
    if (colours->reverse)
        CPLAddXMLAttributeAndValue(choices, "reverse", "1");
    if (!isnan(colours->range[0])) {
        CPLAddXMLAttributeAndValue(choices, "min", text_of_number(colours->range[0]).text);
        CPLAddXMLAttributeAndValue(choices, "max", text_of_number(colours->range[1]).text);
    }
}

static ramp_options recall_choices(CPLXMLNode *style)
{
    const CPLXMLNode *choices = CPLGetXMLNode(style, "gdal_kpi");
    const char *low = CPLGetXMLValue(choices, "min", NULL);
    const char *high = CPLGetXMLValue(choices, "max", NULL);
    return (ramp_options){CPLGetXMLValue(choices, "ramp", NULL),
                          CPLGetXMLValue(choices, "reverse", NULL) != NULL,
                          {low && high ? CPLAtof(low) : NAN, low && high ? CPLAtof(high) : NAN}};
}

static bool save(kpi_model *model, const ramp_options *colours, const char *path, reporter *report)
{
    ramp scale;
    if (!ramp_choose(colours, model, NULL, &scale))
        return false;
    CPLXMLNode *style = style_xml_for_bands(model, NULL, &scale);
    record_choices(style, colours);
    char *text = CPLSerializeXMLTree(style);
    CPLDestroyXMLNode(style);
    output *out = text ? output_open(path) : NULL;
    bool ok = out && output_write(out, text, strlen(text));
    if (ok) {
        const char *seal = seal_of(text, strlen(text));
        ok = output_write(out, seal, strlen(seal));
    }
    CPLFree(text);
    if (!output_close(out, ok))
        return false;
    report_note(report, "Wrote %s, the style for QGIS.", path);
    return true;
}

static char *path_beside(const char *model_path)
{
    return CPLStrdup(CPLResetExtension(model_path, "qml"));
}

bool style_sidecar_write(kpi_model *model, const char *model_path, const ramp_options *colours,
                         bool overwrite, reporter *report)
{
    char *path = path_beside(model_path);
    const char *const inputs[] = {model_path, NULL};
    CPLXMLNode *old = NULL;
    bool ok = output_check(path, true, (CSLConstList)inputs);
    if (ok && !overwrite && inspect(path, &old) == SIDECAR_EDITED)
        ok = FAIL("%s has been edited; add -overwrite to replace it", path);
    ok = ok && save(model, colours, path, report);
    CPLDestroyXMLNode(old);
    CPLFree(path);
    return ok;
}

static bool refresh(kpi_model *model, const char *path, reporter *report)
{
    CPLXMLNode *old = NULL;
    if (inspect(path, &old) == SIDECAR_EDITED) {
        report_note(report,
                    "Kept %s, which has been edited. If the times have changed, replace it with "
                    "'gdal_kpi style -overwrite'.",
                    path);
        return true;
    }
    const ramp_options colours = recall_choices(old);
    const bool ok = output_check(path, true, NULL) && save(model, &colours, path, report);
    CPLDestroyXMLNode(old);
    return ok;
}

void style_sidecar_refresh(kpi_model *model, const char *model_path, reporter *report)
{
    /* Beside /dev/stdout or inside an archive there is no place for a style. */
    if (STARTS_WITH(model_path, "/vsi") || STARTS_WITH(model_path, "/dev/std") ||
        STARTS_WITH(model_path, "/dev/fd/"))
        return;
    char *path = path_beside(model_path);
    if (!local_file_same(path, model_path) && !refresh(model, path, report))
        WARN("the model has no new style for QGIS: %s", report_cause());
    CPLFree(path);
}
