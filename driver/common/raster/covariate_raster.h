/* Any raster as a model's covariate: in the model's CRS, and at its steps if the bands are dated.
 * A function that fails has raised one CE_Failure. One thread uses a raster at a time. */
#ifndef KPI_COVARIATE_RASTER_H
#define KPI_COVARIATE_RASTER_H

#include "common/raster/dated_bands.h"
#include "common/raster/placement.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The model's metadata that keep -tstep, -tagg and the stamp, so that a later raster is gathered
 * alike. */
#define METADATA_TSTEP "GATHERED_STEP"
#define METADATA_TAGG "GATHERED_BY"
#define METADATA_STAMP "STAMP"

/* What it points to must outlive the raster, but for `crs`. */
typedef struct {
    const char *name; /* KPI_ELEVATION takes the first band, in metres */
    const char *path;
    GDALDatasetH dataset; /* NULL opens `path` */
    const char *crs;      /* WKT */
    raster_area area;     /* where values are wanted */
    model_steps steps;
    /* Cells are averaged until at most so many span the area, and are in all layers. 0 is no limit.
     */
    double side_limit, cell_limit;
    bool is_for_model; /* not for a fit; it keeps as many steps as fill GDAL's cache */
} covariate_request;

/* It is the head of a larger struct, so it must not be copied. */
typedef struct {
    kpi_raster cells; /* read step by step, they cost least */
    GDALDatasetH dataset;
    const char *title; /* such as "the DEM a.tif" */
    bool varies;
    double coarsening;
    /* How many steps lack a band, lie between two, and gather several. */
    size_t steps_lacking, steps_between, steps_gathered;
} covariate_raster;

/* For a caller that needs the dataset first. It is for GDALClose(). */
GDALDatasetH covariate_dataset_open(const char *name, const char *path);
bool covariate_dataset_varies(const char *name, GDALDatasetH dataset);

/* Warns if some steps lack a band; their cells are NaN. */
covariate_raster *covariate_raster_open(const covariate_request *request);

/* For that covariate of the model: over its border, and at its steps. It does not attach it.
 * `dataset` is one that is open, which `path` only names, or NULL to open that. */
covariate_raster *covariate_raster_for_model(const char *path, GDALDatasetH dataset,
                                             kpi_model *model, const kpi_covariate_info *covariate);

void covariate_raster_close(covariate_raster *raster);

#ifdef __cplusplus
}
#endif
#endif
