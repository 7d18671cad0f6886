/* Colour ramps and their range of values, the same in a QGIS style and in a preview. */
#ifndef KPI_RAMP_H
#define KPI_RAMP_H

#include "picture/shown_maps.h"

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
    bool is_logarithmic; /* colours are mixed, and legends spaced, by the logarithm */
    bool is_compass;     /* from 0 to 360 degrees */
    bool leaves_zero_blank;
} ramp;

/* For the model's values, or for `shown` unless that is NULL. Returns false after a CE_Failure. */
bool ramp_choose(const ramp_options *options, kpi_model *model, const shown_maps *shown,
                 ramp *result);

/* Between a value and how far it lies along the legend, from 0 to 1. */
double ramp_share(const ramp *scale, double value);
double ramp_value(const ramp *scale, double share);

/* Round values within the range, for labels: from 2 to `most` where it allows that. */
int ramp_round_values(const ramp *scale, int most, double values[]);

/* Values beyond the range take the colour of its ends. */
colour ramp_colour(const ramp *scale, double value);

colour colour_mix(colour from, colour to, double share);

#endif
