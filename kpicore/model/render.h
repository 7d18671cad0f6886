/* Fills a buffer with pixels. A point is a window of one pixel, so the two agree to the bit. */
#ifndef KPI_RENDER_H
#define KPI_RENDER_H

#include "model/column_cache.h"

/* The query must have been checked, and have today's size. */
kpi_status kpi_render(kpi_model *model, const kpi_query *query, const kpi_axis *columns,
                      const kpi_axis *rows, const kpi_buffer *buffer, kpi_error *error);

/* Readies model->main.slice for an instant, or for the mean or the sum of a linear model. */
kpi_status kpi_select_coefficients(kpi_model *model, const kpi_query *query, bool *has_values,
                                   kpi_error *error);

#endif
