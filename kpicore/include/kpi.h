/* Reads and evaluates .kpi models. This half of the library needs only libm.
 *
 * Coordinates are in the model's CRS, easting or longitude first. Times are seconds since
 * 1970-01-01T00:00:00Z. A handle holds caches, so one thread uses it at a time; handles share
 * nothing, and any number may be open on one file. */
#ifndef KPI_H
#define KPI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(KPI_BUILDING_SHARED) && defined(_WIN32)
#define KPI_API __declspec(dllexport)
#elif defined(KPI_BUILDING_SHARED) && defined(__GNUC__)
#define KPI_API __attribute__((visibility("default")))
#else
#define KPI_API
#endif

#define KPI_FORMAT_VERSION 2
#define KPI_MAGIC_SIZE 8

#define KPI_MAX_STATIONS 500000
#define KPI_MAX_STEPS 2000000
#define KPI_MAX_CELLS 2000000000 /* stations x steps */
#define KPI_MAX_LISTED 20000000  /* readings that each have a place of their own */
#define KPI_MAX_BORDER_VERTICES 20000000
#define KPI_MAX_RASTER_SIDE 10000000
#define KPI_MAX_HEIGHTS_SIDE 8192
#define KPI_MAX_ENSEMBLE_SIZE 10000
#define KPI_MIN_TIME (-62135596800.0) /* 0001-01-01T00:00:00Z */
#define KPI_MAX_TIME 253402300799.0   /* 9999-12-31T23:59:59Z */

typedef enum {
    KPI_OK = 0,
    KPI_ERR_ARGUMENT, /* the call is wrong */
    KPI_ERR_MEMORY,
    KPI_ERR_IO,
    KPI_ERR_FORMAT,  /* the file is cut, altered, or no model */
    KPI_ERR_VERSION, /* the file is of a newer format */
    KPI_ERR_LIMIT,
    KPI_ERR_DATA, /* the readings cannot be fitted as asked */
    KPI_ERR_CANCELLED
} kpi_status;

/* Filled by a call that fails; may be NULL. The message leaves the file's name to the caller. */
typedef struct {
    kpi_status status;
    char message[512];
} kpi_error;

/* NULL, or the choice that a failure's message speaks of, as "name" or "name=value", for the caller
 * to spell in its own way: "density", "method=patch". It belongs to `error`. */
KPI_API const char *kpi_error_setting(const kpi_error *error);

typedef enum {
    KPI_METHOD_PATCH = 0,
    KPI_METHOD_MESH = 1
} kpi_method;

typedef enum {
    KPI_VALUE = 0,
    KPI_RATE,       /* per hour */
    KPI_GRADIENT_X, /* per km on the ground, toward growing x */
    KPI_GRADIENT_Y,
    KPI_STDDEV,
    KPI_PROBABILITY, /* that a reading there would pass the query's threshold */
    KPI_EXPECTED,    /* the mean of such a reading, where the value is a median */
    KPI_QUANTITY_END /* no quantity; it grows with the list */
} kpi_quantity;

/* A north-up raster. Both cell sizes are positive. */
typedef struct {
    double left, top;
    double cell_width, cell_height;
    int32_t columns, rows;
} kpi_grid;

/* Rings under the even-odd rule, so holes and islands need no marking; the outline is inside.
 * Ring r has the vertices from ring_ends[r - 1] (or 0) up to ring_ends[r], and closes itself. */
typedef struct {
    size_t ring_count;
    const uint32_t *ring_ends;
    const double *xy; /* x0, y0, x1, y1, ... */
} kpi_border;

typedef struct {
    const char *id;
    double x, y;
    double height; /* NaN in a model without elevation */
} kpi_station;

typedef struct {
    uint32_t format_version;
    kpi_method method;
    size_t station_count;
    size_t step_count;
    const double *times; /* step_count of them, rising */
    bool timeless;       /* the readings had no time: one step, the same at any instant */
    const char *crs;     /* WKT */
    kpi_grid grid;       /* the default raster */
    double x_period;     /* a full turn of longitude, or 0 in a projected CRS */
    double lowest_reading, highest_reading;
    double lower_bound, upper_bound; /* infinite where there is none */
    bool uses_elevation;
    bool has_heights; /* a height grid is embedded */
} kpi_info;

typedef struct kpi_model kpi_model;

/* Where a model's bytes come from. `read` delivers all `size` bytes or returns false. */
typedef struct {
    void *context;
    uint64_t size;
    bool (*read)(void *context, uint64_t offset, void *buffer, size_t size);
    void (*close)(void *context); /* may be NULL */
} kpi_source;

/* Whether a file that starts with these bytes claims to be a model. */
KPI_API bool kpi_identify(const void *bytes, size_t size);

/* Reads the header only. Takes over `source`, and closes it on failure too. */
KPI_API kpi_status kpi_model_open(const kpi_source *source, kpi_model **model, kpi_error *error);
KPI_API kpi_status kpi_model_open_file(const char *path, kpi_model **model, kpi_error *error);
KPI_API void kpi_model_close(kpi_model *model);

/* Checks every page of the file. Reads check only the pages that they use. */
KPI_API kpi_status kpi_model_verify(kpi_model *model, kpi_error *error);

/* What the accessors return belongs to the model. */
KPI_API const kpi_info *kpi_model_info(const kpi_model *model);
KPI_API const char *const *kpi_model_metadata(const kpi_model *model); /* KEY=value, ..., NULL */
KPI_API const char *kpi_model_metadata_item(const kpi_model *model, const char *key);
KPI_API kpi_status kpi_model_border(kpi_model *model, kpi_border *border, kpi_error *error);
KPI_API kpi_status kpi_model_stations(kpi_model *model, const kpi_station **stations,
                                      kpi_error *error);

/* Heights in metres at the cell centres of `grid`, NaN where unknown; the model interpolates them.
 * `read` delivers `count` cells of one row or returns false. */
typedef struct {
    void *context;
    kpi_grid grid;
    bool (*read)(void *context, int32_t row, int32_t column, int32_t count, float *heights);
} kpi_heights;

/* Uses these heights in place of the embedded ones. `context` must outlive the model. */
KPI_API kpi_status kpi_model_use_heights(kpi_model *model, const kpi_heights *heights,
                                         kpi_error *error);

typedef struct {
    double x, y; /* a longitude may be off by whole turns */
    double time;
    double height; /* NaN to take it from the model's heights */
} kpi_point;

/* One value, NaN outside the border or the time span, or where a needed height is unknown. */
KPI_API kpi_status kpi_model_sample(kpi_model *model, kpi_quantity quantity, const kpi_point *point,
                                    double *value, kpi_error *error);

/* A window of `grid`, in its cells, spread over columns x rows pixels. Each pixel is the model at
 * its own centre, and where pixels are cells it does not depend on the window. */
typedef struct {
    kpi_grid grid;
    double x_offset, y_offset, x_size, y_size;
    int32_t columns, rows;
} kpi_window;

typedef enum {
    KPI_FLOAT32 = 0,
    KPI_FLOAT64
} kpi_pixel_type;

typedef struct {
    void *pixels; /* aligned for the type */
    kpi_pixel_type type;
    ptrdiff_t row_stride; /* in bytes; the pixels of a row are adjacent */
} kpi_buffer;

/* Fills the buffer as kpi_model_sample would, far faster. */
KPI_API kpi_status kpi_model_render(kpi_model *model, kpi_quantity quantity, double time,
                                    const kpi_window *window, const kpi_buffer *buffer,
                                    kpi_error *error);

/* ---- The general model: kinds, covariates and queries ----
 *
 * The structs above keep their size for ever. Those below grow at their ends: set `size` to the
 * sizeof that you were compiled with, and leave zero whatever you do not need. */

typedef enum {
    KPI_KIND_AUTO = 0, /* only to ask a fit to choose */
    KPI_KIND_PLAIN,
    KPI_KIND_RAIN,      /* an amount a step, exactly 0 where it is dry */
    KPI_KIND_LOG,       /* positive; the value is a median */
    KPI_KIND_DIRECTION, /* degrees in [0, 360) */
    KPI_KIND_END        /* no kind; it grows with the list */
} kpi_kind;

KPI_API kpi_kind kpi_model_kind(const kpi_model *model);

/* "auto", "plain", "rain", "log" or "direction"; NULL beyond those. */
KPI_API const char *kpi_kind_name(kpi_kind kind);

/* The covariate that holds heights, in metres. */
#define KPI_ELEVATION "elevation"
#define KPI_MAX_COVARIATES 64
#define KPI_MAX_COVARIATE_NAME 63 /* bytes */

/* The library allocates these. */
typedef struct {
    const char *name;
    bool varies;     /* in time: it has a layer for each of the model's steps */
    bool is_used;    /* false where the fit gave it no weight; the model then does without it */
    bool has_raster; /* embedded, or given with kpi_model_use_covariate() */
    kpi_grid grid;   /* of that raster */
} kpi_covariate_info;

KPI_API size_t kpi_model_covariate_count(const kpi_model *model);
KPI_API const kpi_covariate_info *kpi_model_covariate(const kpi_model *model, size_t index);

/* Values at the cell centres of `grid`, NaN where unknown; the model interpolates them. `read`
 * delivers `count` cells of one row or returns false. `step` is 0 unless the covariate varies. */
typedef struct {
    void *context;
    kpi_grid grid;
    bool (*read)(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                 float *cells);
} kpi_raster;

/* Uses this raster in place of the embedded one. `context` must outlive the model. */
KPI_API kpi_status kpi_model_use_covariate(kpi_model *model, size_t index, const kpi_raster *raster,
                                           kpi_error *error);

/* The value that a model with this raster gives a place; NaN beyond it or where it has none. */
KPI_API kpi_status kpi_raster_sample(const kpi_raster *raster, size_t step, double x, double y,
                                     double *value, kpi_error *error);

typedef enum {
    KPI_INSTANT = 0,
    KPI_MEAN,
    KPI_SUM,
    KPI_MIN,
    KPI_MAX,
    KPI_COUNT,        /* of the steps that pass the query's threshold */
    KPI_AGGREGATE_END /* no aggregate; it grows with the list */
} kpi_aggregate;

typedef enum {
    KPI_NO_THRESHOLD = 0,
    KPI_ABOVE,
    KPI_AT_LEAST,
    KPI_BELOW,
    KPI_AT_MOST
} kpi_comparison;

/* This keeps its size for ever. */
typedef struct {
    kpi_comparison comparison;
    double value;
} kpi_threshold;

/* What to evaluate, and when. */
typedef struct {
    size_t size;
    kpi_quantity quantity;
    /* Other than an instant, summarises the steps with time <= t < until. A step that has a period
     * counts by the share of it that lies in there. The result is NaN where there is no step, and
     * for a sum or a count where some are missing. */
    kpi_aggregate aggregate;
    double time, until;
    bool smooth; /* without the patches, which carry the stations' own noise */
    /* For a point: a value for each of the model's covariates. NULL, or a NaN, takes it from the
     * covariate's raster. */
    const double *covariates;
    kpi_threshold threshold;
    double complete; /* if above 0, the share of its steps that a period needs, for any aggregate */
    /* In place of `time` and `until`, several such pairs, as all Januaries are. Those with enough
     * steps are summarised together; of their sums or counts, the result is the mean. */
    size_t period_count;
    const double *periods;
    /* If above 0, in place of the value: that quantile of a reading, or that one of any number of
     * equally likely maps. */
    double quantile;
    uint32_t member;
    /* The standard error, a quantile or a probability of a summary is taken from the summaries of
     * the members from 1 to this; 0 for 100. */
    uint32_t ensemble_size;
    double min_count; /* the probability of a count is that it reaches this; 0 for 1 */
} kpi_query;

/* Refuses what has no meaning or cannot be served, such as a sum of directions, as the two calls
 * below would. It does not look at the times. */
KPI_API kpi_status kpi_model_check_query(const kpi_model *model, const kpi_query *query,
                                         kpi_error *error);

/* As kpi_model_sample() and kpi_model_render(). Rain has no value while steps are missing. */
KPI_API kpi_status kpi_model_query_point(kpi_model *model, const kpi_query *query, double x,
                                         double y, double *value, kpi_error *error);
KPI_API kpi_status kpi_model_query_window(kpi_model *model, const kpi_query *query,
                                          const kpi_window *window, const kpi_buffer *buffer,
                                          kpi_error *error);

/* Means over zones, such as catchments, on true areas. */
typedef struct {
    size_t size;
    size_t zone_count;
    const kpi_border *zones; /* may be without rings; a longitude may be off by whole turns */
    size_t query_count;
    const kpi_query *const *queries;
    /* Optional: the square kilometres of a square unit. The model's own figure takes the axes to
     * meet at right angles on the ground, and ends with the border's box. */
    const kpi_raster *areas;
    bool (*progress)(void *context, double done); /* optional; false cancels */
    void *context;
} kpi_zonal_query;

/* This keeps its size for ever. */
typedef struct {
    double value;    /* the mean of what the query gives there; NaN if that is nothing */
    double coverage; /* the share of the zone that has a value */
} kpi_zonal_mean;

/* Fills means[zone * query_count + query]. Directions are averaged as vectors of length 1. A
 * standard error, a quantile or a probability is that of the zone's mean, from members. */
KPI_API kpi_status kpi_model_query_zones(kpi_model *model, const kpi_zonal_query *query,
                                         kpi_zonal_mean *means, kpi_error *error);

/* Whether the steps stand for periods, each from its start up to its end. They belong to the model,
 * and are NULL where the steps are instants. */
KPI_API bool kpi_model_periods(const kpi_model *model, const double **starts, const double **ends);

/* The usual seconds from one step to the next; 0 with one step. */
KPI_API double kpi_model_step_length(kpi_model *model);

/* Whether no step is missing in from <= t < until. */
KPI_API bool kpi_model_has_all_steps(kpi_model *model, double from, double until);

/* A station's reading at each step: NaN in its gaps, and wherever it lies outside the border. A
 * sensor that moves is one station, at its first place; of several readings in a step it gives one.
 */
KPI_API kpi_status kpi_model_readings(kpi_model *model, size_t station, double *readings,
                                      kpi_error *error);

#ifdef __cplusplus
}
#endif
#endif
