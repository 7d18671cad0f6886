/* A view's labels as the XML that GDAL keeps in the TIFF tag GDAL_METADATA. */
#ifndef KPI_TIFF_METADATA_H
#define KPI_TIFF_METADATA_H

#include "view/kpi_view.h"

/* For free(), or NULL if memory ran out. */
char *tiff_metadata_write(kpi_view *view);

#endif
