/* A raster, interpolated bilinearly along a row of pixels. Cells without a value are left out of
 * the mix; a place that has no other, or lies beyond the grid, gets NaN. */
#ifndef KPI_RASTER_LINE_H
#define KPI_RASTER_LINE_H

#include "model/column_cache.h"
#include "model/kernels.h"

/* The two cell centres around a place. In the outer half of an edge cell both are that cell. */
typedef struct {
    int32_t first, second; /* -1 beyond the grid */
    double fraction;
} kpi_cell_pair;

/* The two raster rows that were last needed, each spread over the columns. Start from zeros. */
typedef struct {
    uint64_t columns_stamp;
    kpi_cell_pair *pairs; /* for each column, counted from `start` */
    int32_t start, cell_count;
    struct {
        size_t step;
        int32_t row;
        float *cells;
        double *spread;
    } lines[2];
} kpi_raster_lines;

void kpi_raster_lines_free(kpi_raster_lines *lines);

typedef struct {
    const kpi_raster *raster;
    size_t step;
    const kpi_columns *columns;
    kpi_run run; /* of those columns */
    double y;
    kpi_derivative derivative; /* per unit of the CRS */
} kpi_raster_cut;

/* Fills `out` from 0 on. KPI_ERR_IO comes without a message. */
kpi_status kpi_raster_line(kpi_raster_lines *lines, const kpi_kernels *kernels,
                           const kpi_raster_cut *cut, double *out, kpi_error *error);

#endif
