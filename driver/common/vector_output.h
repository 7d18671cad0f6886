/* Writes a vector dataset whole or not at all. GDAL's drivers build it in memory, since several
 * do not report a full disk. A function that fails has raised one CE_Failure. */
#ifndef KPI_VECTOR_OUTPUT_H
#define KPI_VECTOR_OUTPUT_H

#include <gdal.h>
#include <ogr_api.h>
#include <stdbool.h>

/* CSV is not for GDAL's driver, which rounds numbers to 15 digits. `format` may be NULL. */
bool vector_output_is_csv(const char *path, const char *format);

/* The driver named `format`, or else the one for the extension of `path`. */
GDALDriverH vector_output_driver(const char *path, const char *format);

/* It must not be moved while it is open. */
typedef struct {
    const char *path;
    GDALDatasetH dataset;
    char stage[64]; /* the folder in memory */
} vector_output;

/* `file` needs vector_output_close() whatever the result. */
bool vector_output_open(vector_output *file, GDALDriverH driver, const char *path);

/* A layer with the file's name, and its fields. */
OGRLayerH vector_output_add_layer(const vector_output *file, OGRSpatialReferenceH crs,
                                  OGRwkbGeometryType type);
bool vector_output_add_field(const vector_output *file, OGRLayerH layer, const char *name,
                             OGRFieldType type);

/* Adds a feature and destroys it. */
bool vector_output_add(const vector_output *file, OGRLayerH layer, OGRFeatureH feature);

/* With `keep`, puts each file of the dataset in place, if output_check() allows them all.
 * Returns whether it did. */
bool vector_output_close(vector_output *file, bool keep, bool overwrite, CSLConstList inputs);

#endif
