/* Cuts the border along horizontal lines. The fit and the raster both ask here, so they agree on
 * what is inside. */
#ifndef KPI_OUTLINE_H
#define KPI_OUTLINE_H

#include "format/file_layout.h"
#include "model/strips.h"

/* Both ends belong to it. */
typedef struct {
    double from, to;
} kpi_stretch;

typedef struct {
    kpi_border border;   /* borrowed */
    uint32_t *following; /* each vertex's successor in its ring */
    kpi_strips strips;
    double *crossings;
    kpi_stretch *stretches;
} kpi_outline;

/* Whether the rings have three vertices or more each, and usable coordinates. */
bool kpi_border_is_valid(const kpi_border *border);
size_t kpi_border_vertices(const kpi_border *border);
kpi_box kpi_border_box(const kpi_border *border);

kpi_status kpi_outline_build(kpi_outline *outline, const kpi_border *border, kpi_error *error);
void kpi_outline_free(kpi_outline *outline);

/* The parts of the line that are inside, sorted by their starts. Some may overlap. They last until
 * the next call. */
const kpi_stretch *kpi_outline_cut(kpi_outline *outline, double y, size_t *count);
bool kpi_outline_contains(kpi_outline *outline, double x, double y);

#endif
