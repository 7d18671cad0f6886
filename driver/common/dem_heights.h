/* The first band of any georeferenced raster, as heights in a model's CRS: metres, NaN for nodata.
 * Rows are read when they are asked for, so the raster may be of any size. */
#ifndef KPI_DEM_HEIGHTS_H
#define KPI_DEM_HEIGHTS_H

#include <kpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Heights are wanted inside this box, whose longitudes may pass 180 degrees. */
typedef struct {
    double left, bottom, right, top;
} dem_area;

/* A north-up raster in `crs` (WKT) is served on its own grid. Any other is warped onto a grid over
 * `area`, with cells of about its own size. Returns NULL after a CPLError. */
kpi_heights *dem_heights_open(const char *path, const char *crs, const dem_area *area);

/* Opens the heights over the model's border and makes the model use them. Close the model first. */
kpi_heights *dem_heights_attach(const char *path, kpi_model *model, const char *model_path);

void dem_heights_close(kpi_heights *heights);

#ifdef __cplusplus
}
#endif
#endif
