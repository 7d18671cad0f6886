/* Lays out a preview: a heading, a legend, and a dated map for each time. */
#ifndef KPI_PREVIEW_SHEET_H
#define KPI_PREVIEW_SHEET_H

#include "picture/canvas.h"
#include "picture/shown_maps.h"

typedef struct {
    const char *title;
    shown_maps shown;
    ramp scale;
    int width;
    int columns; /* 0 chooses */
} sheet;

/* Creates `image` too, which needs canvas_free() either way. Returns false after a CE_Failure. */
bool sheet_draw(const sheet *page, canvas *image);

#endif
