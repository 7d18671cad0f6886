/* Writes the tag GDAL_METADATA. */
#include "view/tiff_metadata.h"

#include "base/plain_text.h"
#include "view/gdal_labels.h"

#include <stdlib.h>
#include <string.h>

/* GDAL unescapes a name once and a value twice, so `opening` is "&" or "&amp;". */
static void append_escaped(kpi_text *xml, const char *text, size_t length, const char *opening)
{
    static const char special[] = "&<>\"", *const entities[] = {"amp;", "lt;", "gt;", "quot;"};
    for (const char *end = text + length; text < end; text++) {
        const char *found = strchr(special, *text);
        if (found)
            kpi_text_add(xml, "%s%s", opening, entities[found - special]);
        else
            kpi_text_append(xml, text, 1);
    }
}

/* The name may end at an equals sign. `band` is its attribute, or empty. */
static void add_item(kpi_text *xml, const char *name, const char *band, const char *more,
                     const char *value)
{
    if (!*value)
        return;
    kpi_text_add(xml, "<Item name=\"");
    append_escaped(xml, name, strcspn(name, "="), "&");
    kpi_text_add(xml, "\"%s%s>", band, more);
    append_escaped(xml, value, strlen(value), "&amp;");
    kpi_text_add(xml, "</Item>");
}

static void add_items(kpi_text *xml, const text_list *items, const char *band, const char *more)
{
    for (const char *const *item = text_list_items(items); *item; item++)
        if (strchr(*item, '='))
            add_item(xml, *item, band, more, strchr(*item, '=') + 1);
}

/* Frees the labels. */
static void add_labels(kpi_text *xml, gdal_labels *labels, const char *band)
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
    kpi_text xml = {0};
    gdal_labels labels;
    kpi_text_add(&xml, "<GDALMetadata>");
    xml.failed |= !gdal_labels_of_dataset(view, &labels);
    add_labels(&xml, &labels, "");
    for (size_t band = 0; band < info->band_count && !xml.failed; band++) {
        char sample[40];
        snprintf(sample, sizeof sample, " sample=\"%zu\"", band);
        xml.failed |= !gdal_labels_of_band(info, band, &labels);
        add_labels(&xml, &labels, sample);
    }
    kpi_text_add(&xml, "</GDALMetadata>");
    if (!xml.failed)
        return xml.bytes;
    free(xml.bytes);
    return NULL;
}
