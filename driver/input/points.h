/* Turns a file into the points or polygons to sample. */
#ifndef KPI_INPUT_POINTS_H
#define KPI_INPUT_POINTS_H

#include "input/base/input_types.h"

/* One point or polygon for each input row, in order. What a row lacks is NaN. */
typedef struct {
    size_t count;
    double *x, *y;
    OGRGeometryH *polygons; /* NULL for points. Else x and y are NaN, and an entry may be NULL. */
    double *heights;        /* NULL without -elevfield */
    double *times;          /* NULL without a time field */
    input_covariate *covariates;
    size_t covariate_count;
    OGRSpatialReferenceH crs; /* NULL if nothing tells it */
    bool is_crs_guessed;      /* it is WGS 84 only because the fields hold degrees */
    char **column_names;      /* the input's own columns, for copying to the output */
    OGRFieldType *column_types;
    char **files;
    char **log;
    struct input_cells *cells;
} input_points;

bool input_read_points(const char *path, const input_options *options, input_points *points);
/* UTF-8 text that suits the column's type; NULL for an empty cell. */
const char *input_points_cell(const input_points *points, size_t row, size_t column);
void input_points_free(input_points *points);

#endif
