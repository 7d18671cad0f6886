/* Where the model has values, in the model's CRS. */
#include "library/setup/region.h"

#include "common/report.h"
#include "library/setup/longitude.h"
#include "library/setup/polygons.h"
#include "model/outline.h"

#include <math.h>

bool region_build(OGRGeometryH polygons, double period, double wanted_centre, region *area)
{
    *area = (region){.shape = polygons, .period = period};
    /* The even-odd mask copes with tiny loops. Cutting at a meridian would not. */
    OGR_G_GetEnvelope(polygons, &area->box);
    const bool is_plain = (period == 0 || area->box.MaxX - area->box.MinX < period / 2) &&
                          polygons_are_valid_in_outline(polygons);
    area->mended = is_plain ? 0 : polygons_mend(&area->shape);
    double west = 0;
    const bool full_turn = period > 0 && !OGR_G_IsEmpty(area->shape) &&
                           longitude_frame(&area->shape, period, wanted_centre, &west);
    if (!is_plain && !polygons_dissolve(&area->shape))
        return false;
    OGR_G_GetEnvelope(area->shape, &area->box);
    if (full_turn) {
        area->box.MinX = west;
        area->box.MaxX = west + period;
    }
    area->prepared = OGRCreatePreparedGeometry(area->shape);
    return area->prepared || FAIL("cannot use the border: %s", report_cause());
}

void region_free(region *area)
{
    OGRDestroyPreparedGeometry(area->prepared);
    OGR_G_DestroyGeometry(area->shape);
    *area = (region){0};
}

double region_wrap(const region *area, double x)
{
    if (area->period == 0 || (x >= area->box.MinX && x <= area->box.MaxX))
        return x;
    return longitude_wrap(x, (area->box.MinX + area->box.MaxX - area->period) / 2, area->period);
}

bool region_holds(const region *area, double x, double y)
{
    if (!isfinite(x) || !isfinite(y))
        return false;
    OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint);
    OGR_G_SetPoint_2D(point, 0, region_wrap(area, x), y);
    const bool inside = OGRPreparedGeometryIntersects(area->prepared, point);
    OGR_G_DestroyGeometry(point);
    return inside;
}

size_t region_count_inside(const region *area, size_t count, const double *x, const double *y)
{
    size_t inside = 0;
    for (size_t i = 0; i < count; i++)
        inside += region_holds(area, x[i], y[i]);
    return inside;
}

bool region_to_border(const region *area, kpi_border *border)
{
    if (!polygons_to_border(area->shape, border))
        return false;
    const size_t vertices = border->ring_count > 0 ? kpi_border_vertices(border) : 0;
    return vertices <= KPI_MAX_BORDER_VERTICES ||
           FAIL("the border has %zu vertices, and the limit is %d; thin it with ogr2ogr -simplify",
                vertices, KPI_MAX_BORDER_VERTICES);
}
