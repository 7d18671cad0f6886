/* A raster whose cells are in memory. */
#ifndef KPI_ARRAY_RASTER_H
#define KPI_ARRAY_RASTER_H

#include "kpi_fit.h"

typedef struct {
    kpi_grid grid;
    const float *cells; /* row by row from the top */
} kpi_array_raster;

/* `array` must outlive the result. */
kpi_raster kpi_raster_of_array(const kpi_array_raster *array);

#endif
