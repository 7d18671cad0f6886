/* Colour ramps and their range of values, the same in a QGIS style and in a preview. */
#ifndef KPI_RAMP_H
#define KPI_RAMP_H

#include "common/flag.h"

#include <kpi.h>

#define RAMP_MAX_COLOURS 32

typedef uint32_t colour; /* 0xRRGGBB */

typedef struct {
    const char *name; /* or a list of colours; NULL chooses by the model */
    bool reverse;
    double range[2]; /* NaN for the readings' */
} ramp_options;

extern const flag ramp_flags[];

typedef struct {
    colour colours[RAMP_MAX_COLOURS];
    double values[RAMP_MAX_COLOURS]; /* rising from `low` to `high` */
    int count;
    double low, high;
} ramp;

/* Returns false after a CE_Failure. */
bool ramp_choose(const ramp_options *options, const kpi_info *model, ramp *result);

/* Values beyond the range take the colour of its ends. */
colour ramp_colour(const ramp *scale, double value);

colour colour_mix(colour from, colour to, double share);

#endif
