/* How to read station files, and what comes of it. */
#ifndef KPI_INPUT_TYPES_H
#define KPI_INPUT_TYPES_H

#include "common/lent.h"

#include <cpl_progress.h>
#include <gdal.h>
#include <ogr_srs_api.h>
#include <stdbool.h>
#include <stdint.h>

/* Marks the stations that are too far away to matter. More stations must never unmark one.
 * It raises no error, and leaves `is_distant` alone where it cannot tell. */
typedef void (*input_distance_test)(void *context, OGRSpatialReferenceH crs, size_t count,
                                    const double *x, const double *y, bool *is_distant);

typedef struct {
    const char *zfield, *tfield, *idfield, *xfield, *yfield, *elevfield, *covfield, *errorfield;
    const char *layer, *where, *sql, *dialect;
    char **open_options;
    const char *a_srs, *stations, *stations_layer;
    const char *layout, *encoding, *decimal, *xyformat;
    const char *tformat, *tz, *stamp, *tstep, *tagg;
    const char *srcnodata, *srczero, *below;
    double z_multiply, z_increase; /* NaN if not given */

    /* No flag sets the rest. */
    bool are_directions;       /* the readings, in degrees, so that means go the short way round */
    bool may_be_directions;    /* nobody has said what they are */
    bool needs_table;          /* of stations and steps, however empty it is */
    const lent_source *lent;   /* tables in memory, whose names stand in for paths */
    GDALProgressFunc progress; /* may be NULL; cancelling fails with CPLE_UserInterrupt */
    void *progress_data;
    input_distance_test mark_distant; /* may be NULL; lets a large input shed rows as it is read */
    /* Where the border has a value: gives its polygons in a CRS, or NULL after an error. */
    OGRGeometryH (*read_border)(void *context, OGRSpatialReferenceH crs);
    double border_value;
    void *region_context; /* for those two */
} input_options;

/* The column of -errorfield travels as a covariate, under this name that no other can have. */
#define INPUT_ERRORS "standard error"

/* A column of -covfield. NaN stands where it has no value. */
typedef struct {
    char *name;     /* letters, digits and _ */
    bool varies;    /* in time; never among points */
    double *values; /* for each station or point, or [station * step_count + step] if it varies */
} input_covariate;

/* The period that each step stands for. Steps that are left out later stay in it. */
typedef struct {
    size_t count;                   /* 0 for instants */
    double *stamps, *starts, *ends; /* in one block */
} input_periods;

/* The ids of the points that stand for the border start so. */
#define INPUT_BORDER_ID "border point "

/* Stations have distinct positions; each station and each step has at least one reading. */
typedef struct {
    size_t station_count, step_count;
    char **ids;
    double *x, *y;   /* in `crs`, as the input gives them */
    double *heights; /* NULL without -elevfield; NaN for a station that has none */
    double *times;   /* rising; NULL for one step without a time */
    double *values;  /* [station * step_count + step]; NaN is a gap */
    bool has_lines;  /* some of the stations are points along lines, or along the border */
    input_periods periods;
    const char *stamp; /* "start", "end" or "bounds" where the input states periods, else NULL */
    const char *cell_method; /* "sum", "mean", "minimum" or "maximum" where it is known */
    /* NULL unless the readings are a list, as kpi_fit_request describes it: each station is then
     * one reading at this step, with one value and one of each covariate. The value is NaN where
     * directions cancel. */
    uint32_t *steps;
    input_covariate *covariates;
    size_t covariate_count;
    OGRSpatialReferenceH crs; /* in traditional GIS axis order */
    char *name, *units;       /* of the variable; NULL where the input does not say */
    char **files;             /* every file that was read, sidecars included */
    char **log;               /* lines for the user: what was read, guessed, merged, skipped */
} input_readings;

/* How many values a station has. */
static inline size_t input_row_length(const input_readings *readings)
{
    return readings->steps ? 1 : readings->step_count;
}

/* Where a station's value at a step lies. */
static inline size_t input_cell(const input_readings *readings, size_t station, size_t step)
{
    return readings->steps ? station : station * readings->step_count + step;
}

#endif
