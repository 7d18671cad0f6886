/* Writes one line of UTF-8 text on a canvas. */
#ifndef KPI_LETTERING_H
#define KPI_LETTERING_H

#include "picture/canvas.h"

typedef struct {
    double height; /* of a capital, in pixels */
    double weight; /* the strokes' width over the height */
    colour ink;
} lettering;

double lettering_width(const lettering *style, const char *text);

/* `start` is the left end of the baseline. Text wider than `room` is set smaller. */
void lettering_write(canvas *image, const lettering *style, position start, double room,
                     const char *text);

#endif
