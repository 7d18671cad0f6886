/* The XML that QGIS reads. The caller destroys what these return. */
#ifndef KPI_STYLE_XML_H
#define KPI_STYLE_XML_H

#include "picture/ramp.h"
#include "picture/shown_instants.h"

#include <cpl_minixml.h>

/* A .qml: the first band in the ramp, and each band's time for the slider of QGIS 3.38 on. */
CPLXMLNode *style_xml_for_bands(const kpi_model *model, const ramp *scale);

/* A .qlr: a group with a layer for each of the rising `frames`, which shows until the next.
 * `source` is the model's name for QGIS, to which the option TIME is added. */
CPLXMLNode *style_xml_for_animation(const kpi_model *model, const ramp *scale, const char *name,
                                    const char *source, const moments *frames);

#endif
