/* The dates of a raster's bands, and which bands make each step of a model. */
#ifndef KPI_DATED_BANDS_H
#define KPI_DATED_BANDS_H

#include <gdal.h>
#include <stdbool.h>

typedef struct {
    double time;
    int number; /* counted from 1 */
} dated_band;

/* A model's steps, and how the readings were gathered into them. */
typedef struct {
    const double *times; /* NULL if the readings had none */
    size_t count;
    const char *tstep, *tagg; /* as the flags give them, or NULL */
} step_rhythm;

/* Starts zeroed. */
typedef struct {
    dated_band *bands; /* by time; for VSIFree() */
    size_t count;
    double interval, step_length; /* the usual seconds between bands, and between steps */
} band_calendar;

/* Reads the dates of the first `count` bands, at least two: CF's, or ISO times as descriptions.
 * Returns NULL, or what is wrong with the raster. */
const char *dated_bands_read(GDALDatasetH source, int count, const step_rhythm *steps,
                             band_calendar *calendar);

/* Bands of the calendar that follow one another; none if `count` is 0. */
typedef struct {
    size_t first, count;
    double later_share; /* above 0 for a step between two bands; else they are gathered */
} band_run;

band_run dated_bands_of_step(const band_calendar *calendar, const step_rhythm *steps, size_t step);

#endif
