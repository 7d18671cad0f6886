/* Draws one instant of a model, with its border and its stations. */
#ifndef KPI_MAP_PANEL_H
#define KPI_MAP_PANEL_H

#include "picture/canvas.h"

/* The width of the model's default extent over its height, as on the ground. */
double map_panel_aspect(const kpi_info *model);

/* `area` shows the default extent. */
kpi_status map_panel_draw(canvas *image, rectangle area, kpi_model *model, double time,
                          const ramp *scale, kpi_error *error);

#endif
