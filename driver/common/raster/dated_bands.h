/* The times and periods of a raster's bands, and which bands make each step of a model. */
#ifndef KPI_DATED_BANDS_H
#define KPI_DATED_BANDS_H

#include "common/gathering.h"
#include "time/time_axis.h"

#include <gdal.h>

/* A model's steps, and how the readings were gathered into them. */
typedef struct {
    const double *times; /* NULL if the readings had none */
    size_t count;
    const double *starts, *ends;             /* NULL for instants */
    const char *tstep, *tagg, *stamp, *zone; /* as the flags give them, or NULL */
} model_steps;

/* Starts zeroed. */
typedef struct {
    kpi_time_axis axis; /* of the bands */
    int *numbers;       /* of those, counted from 1 */
    const model_steps *steps;
    double *step_starts, *step_ends; /* the stretch of time whose bands each step takes */
    gathering how;
    time_zone *zone;
    double *memory;
} band_calendar;

/* How long a raster's name is without a first date and a step after it, as in
 * rain.tif@2024-03-01/P1D. */
size_t dated_bands_path_length(const char *name);

/* Reads the times of the first `count` bands, at least two: from that name, or CF's, GRIB's, or ISO
 * times as descriptions. Returns NULL, or what is wrong with the raster. `steps` must outlive it.
 */
const char *dated_bands_read(GDALDatasetH source, const char *name, int count,
                             const model_steps *steps, band_calendar *calendar);
void dated_bands_free(band_calendar *calendar);

/* Bands of the calendar that follow one another; none if `count` is 0. */
typedef struct {
    size_t first, count;
    double later_share; /* above 0 for a step between two bands; else they are gathered */
} band_run;

band_run dated_bands_of_step(const band_calendar *calendar, size_t step);

/* Of a band that a step gathers: its share in a sum, or its weight in a mean. */
double dated_bands_weight(const band_calendar *calendar, size_t step, size_t band);

#endif
