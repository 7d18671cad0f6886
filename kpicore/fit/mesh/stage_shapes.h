/* Hands the stages to the fit's `shape` callback, if it has one. */
#ifndef KPI_STAGE_SHAPES_H
#define KPI_STAGE_SHAPES_H

#include "fit/mesh/features.h"
#include "format/triangle_mesh.h"
#include "kpi_fit.h"

kpi_status kpi_show_features(const kpi_fit_options *options, const kpi_frame *frame,
                             const kpi_features *features, kpi_error *error);

/* The triangles, by their corners' u and v or else by their x and y. */
void kpi_show_triangles(const kpi_fit_options *options, const char *layer, const kpi_mesh *mesh,
                        bool in_square);

#endif
