/* A VRT that holds a model's open options. QGIS gives GDAL's tools only a layer's file name. */
#ifndef KPI_VIEW_VRT_H
#define KPI_VIEW_VRT_H

#include "view/kpi_view.h"

#include <cpl_minixml.h>

/* `source` is as QGIS spells it, path|option:NAME=VALUE..., and ./ is the VRT's folder. Returns
 * NULL, with an error raised, if memory ran out. */
CPLXMLNode *view_vrt(const kpi_view_info *view, const char *source);

#endif
