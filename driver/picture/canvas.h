/* An image to draw on. Strokes gather in a stencil and are painted together, so that they are
 * smooth at the edges and no darker where they cross. */
#ifndef KPI_CANVAS_H
#define KPI_CANVAS_H

#include "picture/ramp.h"

#include <gdal.h>

typedef struct {
    double x, y; /* in pixels, from the top left corner */
} position;

typedef struct {
    int left, top, width, height;
} rectangle;

typedef struct {
    int width, height;
    colour *pixels;
    uint8_t *stencil;
    rectangle clip; /* strokes reach no further */
    int first_stroked_row, last_stroked_row;
} canvas;

/* Those that return false have raised a CE_Failure. A failed canvas needs canvas_free() too. */
bool canvas_create(canvas *image, int width, int height, colour background);
void canvas_free(canvas *image);
bool canvas_save_png(const canvas *image, const char *path);

/* Any raster as a PNG, for CPLFree(). NULL after a CE_Failure. */
GByte *png_encode(GDALDatasetH source, size_t *size);

/* NULL lifts the clip. */
void canvas_clip(canvas *image, const rectangle *area);
void canvas_fill(canvas *image, rectangle area, colour paint);

/* A line with round ends; a disc where they coincide. */
void canvas_stroke(canvas *image, position from, position to, double width);
void canvas_paint(canvas *image, colour paint, double opacity);

#endif
