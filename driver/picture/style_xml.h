/* The XML that QGIS reads. The caller destroys what these return. */
#ifndef KPI_STYLE_XML_H
#define KPI_STYLE_XML_H

#include "picture/ramp.h"

#include <cpl_minixml.h>

/* A .qml: the first band in the ramp, and each band's time for the slider of QGIS 3.38 on. It is
 * for the model's own bands, or for those of `view` unless that is NULL. */
CPLXMLNode *style_xml_for_bands(const kpi_model *model, const kpi_view_info *view,
                                const ramp *scale);

/* A .qlr with one layer in that style. `source` is its name for QGIS, with its open options. */
CPLXMLNode *style_xml_for_layer(const shown_maps *shown, const ramp *scale, const char *name,
                                const char *source);

/* A .qlr: a group with a layer for each of the rising maps. An instant shows until the next.
 * The option TIME is added to `source`. */
CPLXMLNode *style_xml_for_animation(const shown_maps *frames, const ramp *scale, const char *name,
                                    const char *source);

#endif
