/* Brings heights onto another grid of the same CRS. */
#ifndef KPI_RESAMPLE_H
#define KPI_RESAMPLE_H

#include "kpi.h"

/* Bilinear where `grid` is the finer, a weighted mean where it is the coarser. A cell that touches
 * any known height gets one, so no coast or edge is lost; the others are NaN.
 * False after a CE_Failure. */
bool resample_heights(const kpi_heights *source, const kpi_grid *grid, float *heights);

#endif
