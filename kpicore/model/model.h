/* An open model, and the evaluators that work on it. */
#ifndef KPI_MODEL_H
#define KPI_MODEL_H

#include "model/kinds.h"
#include "model/quantities.h"
#include "model/random_field.h"
#include "model/raster_line.h"
#include "model/row_cache.h"
#include "model/slice.h"
#include "time/time_axis.h"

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

typedef struct {
    kpi_lines lines;
    kpi_cell *cells;
    double *values; /* a row */
} kpi_field_cache;

#define KPI_SPARE_ROWS 4

/* The caches behind one quantity. */
typedef struct {
    kpi_slice slice;
    kpi_columns columns;
    kpi_rows rows;
    kpi_field_cache fields[KPI_MAX_FIELDS];
    kpi_raster_lines *layers; /* one for each of the model's */
    double *buffers, *spare[KPI_SPARE_ROWS];
    size_t capacity;
} kpi_evaluator;

/* A layer of the file, with the raster that serves it. */
typedef struct {
    kpi_model *model;
    kpi_covariate_info info;
    kpi_raster raster;   /* without `read` if there is none */
    kpi_heights heights; /* what kpi_model_use_heights() was given */
} kpi_open_layer;

struct kpi_model {
    kpi_file file;
    kpi_info info;
    double *times, *starts, *ends; /* the last two are NULL where the steps are instants */
    char *metadata_text;
    const char **metadata;
    char *ids;
    kpi_station *stations;
    kpi_time_axis axis; /* empty until it is asked for */
    time_zone *zone;
    bool holds_amounts;      /* each step is the total of its period */
    bool is_stepwise;        /* any time within a period has that step's value */
    kpi_selection selection; /* of the last summary */

    size_t covariate_count;
    kpi_open_layer *layers;
    kpi_error layer_error; /* why embedded cells could not be read */

    bool (*go_on)(void *watcher); /* NULL, or asked before each step is evaluated; false cancels */
    void *watcher;

    bool has_geometry;
    kpi_geometry geometry;
    const kpi_kernels *kernels;
    const kpi_kind_traits *kind;
    kpi_evaluator main;
    kpi_evaluator beside; /* the fields' values, where a link or a bound needs them as well */

    kpi_error_model *errors; /* NULL until it is asked for */
    kpi_random_field scores;
    double quantile_score;
};

kpi_status kpi_model_need_geometry(kpi_model *model, kpi_error *error);

const kpi_time_axis *kpi_model_axis(kpi_model *model);

/* Frees all that the evaluators hold. They start afresh when they are next used. */
void kpi_model_forget(kpi_model *model);

#endif
