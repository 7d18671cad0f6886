/* The part of a zone that lies inside the model's border, as thin horizontal strokes. */
#ifndef KPI_ZONE_STROKES_H
#define KPI_ZONE_STROKES_H

#include "model/model.h"

typedef struct {
    kpi_box *boxes; /* in the border's turn of longitude */
    size_t count, capacity;
    double share; /* of the zone's area on the ground */
} kpi_strokes;

/* Square kilometres for a square unit: from `areas`, which may be NULL, or else from the model. */
double kpi_ground_area(const kpi_model *model, const kpi_raster *areas, double x, double y);

/* How many samples along `axis` (0 for x, 1 for y) catch all the model's detail in the box. */
size_t kpi_samples_across(const kpi_model *model, const kpi_box *box, int axis);

/* The caller frees `strokes->boxes`, whatever the result. */
kpi_status kpi_strokes_of_zone(kpi_model *model, const kpi_border *zone, const kpi_raster *areas,
                               kpi_strokes *strokes, kpi_error *error);

#endif
