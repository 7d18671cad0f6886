/* Writes a vector dataset whole or not at all. GDAL's drivers build it in memory, since several
 * do not report a full disk. A function that fails has raised one CE_Failure. */
#ifndef KPI_VECTOR_OUTPUT_H
#define KPI_VECTOR_OUTPUT_H

#include <gdal.h>
#include <ogr_api.h>
#include <stdbool.h>

/* The driver named `format`, or else the one for the extension of `path`. */
GDALDriverH vector_output_driver(const char *path, const char *format);

GDALDatasetH vector_output_open(GDALDriverH driver, const char *path);

/* Adds a feature and destroys it. */
bool vector_output_add(OGRLayerH layer, OGRFeatureH feature, const char *path);

/* With `keep`, puts each file of the dataset in place, if output_check() allows them all.
 * Returns whether it did. `dataset` may be NULL. */
bool vector_output_close(GDALDatasetH dataset, bool keep, const char *path, bool overwrite,
                         CSLConstList inputs);

#endif
