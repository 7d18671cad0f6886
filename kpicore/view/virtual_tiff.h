/* A view as the bytes of a tiled BigTIFF with overviews, which are computed as they are read. */
#ifndef KPI_VIRTUAL_TIFF_H
#define KPI_VIRTUAL_TIFF_H

#include "view/kpi_view.h"

typedef struct virtual_tiff virtual_tiff;

/* `pattern` is a classic TIFF in this machine's byte order, whose GeoTIFF tags are copied. The
 * view must outlive the result, which needs closing after a failure too. */
kpi_status virtual_tiff_open(kpi_view *view, const unsigned char *pattern, virtual_tiff **tiff,
                             kpi_error *error);
void virtual_tiff_close(virtual_tiff *tiff);

uint64_t virtual_tiff_size(const virtual_tiff *tiff);

/* The range must lie within the file. */
kpi_status virtual_tiff_read(virtual_tiff *tiff, uint64_t offset, size_t size, void *bytes,
                             kpi_error *error);

#endif
