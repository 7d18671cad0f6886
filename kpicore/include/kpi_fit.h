/* Fits .kpi models to station readings, and cross-validates the fit. */
#ifndef KPI_FIT_H
#define KPI_FIT_H

#include "kpi.h"

#ifdef __cplusplus
extern "C" {
#endif

#define KPI_MIN_STATIONS 3

/* Stations have distinct positions. Each station and each step has at least one reading.
 * Longitudes lie in the same turn as the border's, which may pass 180 degrees. */
typedef struct {
    size_t station_count, step_count;
    const char *const *ids;
    const double *x, *y;
    const double *heights; /* metres; NULL fits without elevation */
    const double *times;   /* rising; NULL for one step without a time */
    const double *values;  /* [station * step_count + step]; NaN is a gap */
    const char *crs;       /* anything that PROJ reads; the model's CRS */
} kpi_readings;

typedef enum {
    KPI_NOTE,
    KPI_WARNING
} kpi_severity;

/* Start from kpi_fit_defaults(), then set `border` and `grid`. Callbacks may be NULL, and run on
 * the calling thread. */
typedef struct {
    kpi_method method;
    kpi_border border;
    kpi_grid grid;  /* the default raster */
    double density; /* control points a side over the root of the station count; 0 chooses */
    /* exponential, spherical or matern, then any of :range=<km> :nugget=<share of the sill>
     * :smoothness= :ratio= :azimuth=. What it leaves out is fitted; NULL fits everything. */
    const char *variogram;
    bool fill_gaps;                  /* from each station's own history */
    double lower_bound, upper_bound; /* infinite for none; NaN lets the data decide */
    const float *heights;            /* to embed, row by row on `heights_grid`; may be NULL */
    kpi_grid heights_grid;
    const char *const *metadata; /* KEY=value, ..., NULL, stored beside the fit's own */
    int threads;

    void *context;
    bool (*progress)(void *context, double done); /* false cancels */
    void (*message)(void *context, kpi_severity severity, const char *text);
    /* The stages of the mesh method: a point where `count` is 1, else an unclosed ring. Layers
     * whose name starts with "parameter" lie in the unit square, the others in the CRS. */
    void (*shape)(void *context, const char *layer, const double *xy, size_t count);
} kpi_fit_options;

KPI_API kpi_fit_options kpi_fit_defaults(void);

/* Where a model's bytes go: in order, but for the header, which comes last at offset 0. */
typedef struct {
    void *context;
    bool (*write)(void *context, uint64_t offset, const void *bytes, size_t size);
} kpi_sink;

KPI_API kpi_status kpi_fit(const kpi_readings *readings, const kpi_fit_options *options,
                           const kpi_sink *sink, kpi_error *error);

/* The height that a model with this embedded grid gives a place; NaN beyond the grid. */
KPI_API double kpi_height_at(const kpi_grid *grid, const float *heights, double x, double y);

/* Of estimate minus reading. */
typedef struct {
    size_t count;
    double rmse, mae, bias;
} kpi_score;

typedef struct {
    size_t station, step;
    double reading, estimate, stddev;
} kpi_miss;

#define KPI_WORST_MISSES 10

/* Only stations inside the border are left out and scored. */
typedef struct {
    int folds;
    kpi_score spline, inverse_distance, nearest;
    double coverage90;   /* share of left-out readings within 1.645 standard errors */
    kpi_score *stations; /* the spline's, one for each station */
    size_t worst_count;
    kpi_miss worst[KPI_WORST_MISSES]; /* largest first */
} kpi_validation;

/* Refits without each of `folds` groups of stations (0 chooses) and scores the fitted models. */
KPI_API kpi_status kpi_validate(const kpi_readings *readings, const kpi_fit_options *options,
                                int folds, kpi_validation *result, kpi_error *error);
KPI_API void kpi_validation_free(kpi_validation *result);

/* ---- The general model ----
 *
 * The structs above keep their size for ever. Those below grow at their ends: set `size` to the
 * sizeof that you were compiled with, and leave zero whatever you do not need. */

typedef enum {
    KPI_TREND_AUTO = 0,
    KPI_TREND_NONE,
    KPI_TREND_LINEAR
} kpi_trend;

/* What becomes of a suspect: a reading that the stations around contradict. */
typedef enum {
    KPI_SCREEN_WARN = 0, /* it is met, but informs nothing else */
    KPI_SCREEN_DROP,     /* it becomes a gap */
    KPI_SCREEN_OFF
} kpi_screen;

/* Something known beside the readings that may explain them. It needs values or a raster. */
typedef struct {
    size_t size;
    const char *name; /* letters, digits and _; KPI_ELEVATION for heights in metres */
    bool varies;      /* in time: it has a value, and a layer, for each step of the readings */
    /* [station], or [station * step_count + step] if it varies. NULL, or a NaN, takes the value
     * from the raster. A static covariate needs one at every station. A step at which no reading
     * has one is fitted without the covariate. At any other, a reading that lacks a covariate in
     * use counts as a gap. */
    const double *values;
    kpi_raster raster; /* to embed; none if `read` is NULL. Read on the calling thread only. */
} kpi_covariate;

/* A class of distances in an empirical variogram. This keeps its size for ever. */
typedef struct {
    double distance;          /* km, the mean of its pairs */
    double empirical, fitted; /* half their mean squared difference, and what the model expects */
    double pairs;             /* of readings at one step; a large network gives a sample */
} kpi_lag;

/* Of rain at the left-out readings. This and the next keep their size for ever. */
typedef struct {
    double mean;
    double wet_share, heavy_share; /* of the readings, at or above the two limits */
    double wettest;                /* each station's largest amount, averaged */
} kpi_rain_figures;

typedef struct {
    double crps; /* the mean continuous ranked probability score, in the readings' units */
    /* The rest is 0 but for rain. */
    double wet_limit, heavy_limit;
    kpi_rain_figures readings, estimate, members;
} kpi_ensemble_scores;

typedef struct {
    size_t size;
    const kpi_readings *readings;   /* its heights become the covariate KPI_ELEVATION */
    const kpi_fit_options *options; /* likewise */
    kpi_kind kind;
    kpi_trend trend;
    size_t covariate_count;
    const kpi_covariate *const *covariates;
    /* Replaces the options' `message`, and gets their `context`. `setting` is NULL, or the choice
     * that the text speaks of as "name" or "name=value", for the caller to spell in its own way:
     * "kind=log", "method=patch", "trend=none", "min=none", "variogram", "t_srs". */
    void (*remark)(void *context, kpi_severity severity, const char *text, const char *setting);
    /* Each step's period, or both NULL for instants. A step's time lies in its period or at its
     * end, and no two periods overlap. */
    const double *starts, *ends;
    /* Optional, and with the options' `context`. A fit gives the variogram of what it kriges: the
     * readings on their kind's scale, less the terms. A validation gives each left-out reading;
     * `level` is that of the narrowest interval that holds it, from 0 to 1. */
    void (*variogram)(void *context, const kpi_lag *lags, size_t count);
    void (*prediction)(void *context, const kpi_miss *left_out, double level);
    /* Optional, for sensors that move and places that are read once: the readings are a list. Each
     * station is then one reading, at this step, and has one value and one of each covariate. The
     * steps do not fall. Equal ids are one sensor, and positions need differ only within a step.
     * The method must be patch. */
    const uint32_t *reading_steps;
    /* Each suspect goes to the optional callback, station by station, with its neighbours' estimate
     * and one of "spike", "sign", "stuck", "offset", "blocked" and "accumulated". Single maps,
     * directions and lists are not screened. */
    kpi_screen screen;
    void (*suspect)(void *context, const kpi_miss *suspect, const char *reason);
    /* Optional: the readings' standard errors in their units, each of which adds to the nugget.
     * [station], or laid out like the values if they vary. NaN states none. Not for a list. */
    const double *errors;
    bool errors_vary;
    /* Optional: where a validation puts the RMSE to expect over the map. */
    double *map_rmse;
    kpi_ensemble_scores *ensemble_scores; /* likewise, for the distribution and the members */
} kpi_fit_request;

/* kpi_fit() and kpi_validate() are these with the kind plain and no trend. */
KPI_API kpi_status kpi_request_fit(const kpi_fit_request *request, const kpi_sink *sink,
                                   kpi_error *error);
KPI_API kpi_status kpi_request_validate(const kpi_fit_request *request, int folds,
                                        kpi_validation *result, kpi_error *error);

#ifdef __cplusplus
}
#endif
#endif
