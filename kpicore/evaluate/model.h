/* An open model, and the evaluators that work on it. */
#ifndef KPI_MODEL_H
#define KPI_MODEL_H

#include "evaluate/kernels.h"
#include "evaluate/row_cache.h"
#include "evaluate/slice.h"

#define KPI_CACHED_CELLS 2048

/* Four rows of the control net, evaluated at every column. */
typedef struct {
    double *values[4]; /* net row j is in values[j % 4] */
    size_t rows[4];    /* j + 1, or 0 */
    uint64_t slice_stamp, columns_stamp;
} kpi_lines;

/* A knot cell of a mesh model as a polynomial. */
typedef struct {
    uint64_t stamp;
    uint32_t u_span, v_span;
    double powers[16];
} kpi_cell;

/* The caches behind one quantity. */
typedef struct {
    kpi_slice slice;
    kpi_lines lines;
    kpi_columns columns;
    kpi_rows rows;
    kpi_cell *cells;
    double *values, *spare[2]; /* a row each */
    size_t capacity;
} kpi_evaluator;

struct kpi_model {
    kpi_file file;
    kpi_info info;
    double *times;
    char *metadata_text;
    const char **metadata;
    char *ids;
    kpi_station *stations;

    bool has_geometry;
    kpi_geometry geometry;
    kpi_heights terrain;     /* without `read` if there are no heights */
    kpi_error terrain_error; /* why the embedded heights could not be read */
    const kpi_kernels *kernels;
    kpi_evaluator main;
    kpi_evaluator bounds; /* the values, where a derivative must know whether they are clamped */
};

kpi_status kpi_model_need_geometry(kpi_model *model, kpi_error *error);

/* Each of these fills evaluator->values over the row's runs. */
kpi_status kpi_plane_values(kpi_model *model, kpi_evaluator *evaluator, const kpi_row *row,
                            kpi_error *error);
kpi_status kpi_plane_stddev(kpi_model *model, kpi_evaluator *evaluator, const kpi_row *row,
                            kpi_error *error);
kpi_status kpi_mesh_values(kpi_model *model, kpi_evaluator *evaluator, kpi_row *row,
                           kpi_error *error);

#endif
