/* Draws one map of a model, with its border and its stations. */
#ifndef KPI_MAP_PANEL_H
#define KPI_MAP_PANEL_H

#include "picture/canvas.h"

/* The width of a grid over its height, as on the ground. */
double map_panel_aspect(const kpi_grid *grid, const kpi_info *model);

/* `area` shows the view's extent. `is_empty` tells whether no pixel has a value. */
kpi_status map_panel_draw(canvas *image, rectangle area, const shown_maps *shown, size_t index,
                          const ramp *scale, bool *is_empty, kpi_error *error);

#endif
