/* Writes the tag GDAL_METADATA. */
#include "view/tiff_metadata.h"

#include "base/plain_text.h"
#include "view/gdal_labels.h"

#include <stdlib.h>
#include <string.h>

static void append(kpi_strings *xml, const char *text, size_t length)
{
    xml->size -= xml->size > 0; /* the last terminator */
    kpi_strings_add(xml, "%.*s", (int)length, text);
}

static void append_all(kpi_strings *xml, const char *text)
{
    append(xml, text, strlen(text));
}

/* GDAL unescapes a name once and a value twice, so `opening` is "&" or "&amp;". */
static void append_escaped(kpi_strings *xml, const char *text, size_t length, const char *opening)
{
    static const char special[] = "&<>\"", *const entities[] = {"amp;", "lt;", "gt;", "quot;"};
    for (const char *end = text + length; text < end;) {
        const size_t plain = strcspn(text, special), left = (size_t)(end - text);
        append(xml, text, plain < left ? plain : left);
        if (plain >= left)
            return;
        append_all(xml, opening);
        append_all(xml, entities[strchr(special, text[plain]) - special]);
        text += plain + 1;
    }
}

/* The name may end at an equals sign. `band` is its attribute, or empty. */
static void add_item(kpi_strings *xml, const char *name, const char *band, const char *more,
                     const char *value)
{
    if (!*value)
        return;
    append_all(xml, "<Item name=\"");
    append_escaped(xml, name, strcspn(name, "="), "&");
    char attributes[96];
    snprintf(attributes, sizeof attributes, "\"%s%s>", band, more);
    append_all(xml, attributes);
    append_escaped(xml, value, strlen(value), "&amp;");
    append_all(xml, "</Item>");
}

static void add_items(kpi_strings *xml, const text_list *items, const char *band, const char *more)
{
    for (const char *const *item = text_list_items(items); *item; item++)
        if (strchr(*item, '='))
            add_item(xml, *item, band, more, strchr(*item, '=') + 1);
}

/* Frees the labels. */
static void add_labels(kpi_strings *xml, gdal_labels *labels, const char *band)
{
    add_items(xml, &labels->items, band, "");
    add_items(xml, &labels->kpi_domain, band, " domain=\"KPI\"");
    add_item(xml, "DESCRIPTION", band, " role=\"description\"", labels->description);
    add_item(xml, "UNITTYPE", band, " role=\"unittype\"", labels->units);
    gdal_labels_free(labels);
}

char *tiff_metadata_write(kpi_view *view)
{
    const kpi_view_info *info = kpi_view_describe(view);
    kpi_strings xml = {0};
    gdal_labels labels;
    append_all(&xml, "<GDALMetadata>");
    xml.failed |= !gdal_labels_of_dataset(view, &labels);
    add_labels(&xml, &labels, "");
    for (size_t band = 0; band < info->band_count && !xml.failed; band++) {
        char sample[40];
        snprintf(sample, sizeof sample, " sample=\"%zu\"", band);
        xml.failed |= !gdal_labels_of_band(info, band, &labels);
        add_labels(&xml, &labels, sample);
    }
    append_all(&xml, "</GDALMetadata>");
    if (!xml.failed)
        return xml.bytes;
    free(xml.bytes);
    return NULL;
}
