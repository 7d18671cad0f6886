/* The CF conventions for station series, over GDAL's multidimensional API. */
#ifndef KPI_INPUT_CF_H
#define KPI_INPUT_CF_H

#include "common/cf_time.h"
#include "input/table/table.h"

/* Takes the variables of a file apart. */
typedef struct {
    const char *path;
    GDALDatasetH dataset;
    GDALGroupH root;
    GDALMDArrayH *arrays;
    size_t array_count;
} cf_file;

/* False, without an error, if GDAL cannot open it so. Can be closed whatever the result. */
bool cf_open(cf_file *file, const char *path);
void cf_close(cf_file *file);

/* The text of an attribute; empty if there is none. */
excerpt cf_attribute(GDALMDArrayH array, const char *name);
excerpt cf_global_attribute(const cf_file *file, const char *name);

#define CF_MAX_RANK 4

/* Dimensions of size 1 are left out, as they tell nothing apart. */
typedef struct {
    size_t rank; /* may exceed CF_MAX_RANK; then only the first are listed */
    excerpt names[CF_MAX_RANK];
    size_t sizes[CF_MAX_RANK];
    double count;   /* of elements */
    bool is_series; /* it has a dimension, if only of size 1 */
} cf_shape;

cf_shape cf_shape_of(GDALMDArrayH array);
bool cf_is_text(GDALMDArrayH array);
bool cf_is_time(GDALMDArrayH array);

/* All elements of a variable: texts for strings and times, else numbers with NaN for a gap. */
typedef struct {
    size_t count;
    double *numbers;
    char **texts;
} cf_values;

/* Can be freed whatever the result. */
bool cf_read(const cf_file *file, GDALMDArrayH array, cf_values *values);
void cf_values_free(cf_values *values);

/* The bounds of a variable of times, as "start/end" for each. Leaves `values` empty if it has none.
 * Can be freed whatever the result. */
bool cf_read_bounds(const cf_file *file, GDALMDArrayH times, cf_values *values);

/* Brings the values of a projected axis, such as one in km, to the unit of the CRS that applies:
 * -a_srs, or else the file's own. Either may be NULL. */
void cf_fit_axis_to_crs(const cf_file *file, GDALMDArrayH axis, bool is_x,
                        OGRSpatialReferenceH own_crs, const char *assigned_crs, cf_values *values);

#endif
