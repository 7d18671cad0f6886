/* Bilinear heights along a horizontal line. */
#ifndef KPI_RASTER_LINE_H
#define KPI_RASTER_LINE_H

#include "kpi.h"

typedef enum {
    KPI_NO_DERIVATIVE,
    KPI_ALONG_X,
    KPI_ALONG_Y
} kpi_derivative;

/* Heights, or their derivative per unit of the CRS, at the rising places `x`. Cells without a
 * height are left out of the mix; a place that has no other, or lies beyond the grid, gets NaN. */
kpi_status kpi_terrain_line(const kpi_heights *terrain, kpi_derivative derivative, double y,
                            const double *x, size_t count, double *out, kpi_error *error);

#endif
