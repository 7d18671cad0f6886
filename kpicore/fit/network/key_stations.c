/* Sorts the stations, and keeps those inside the border. */
#include "fit/network/key_stations.h"

#include "base/status.h"
#include "model/outline.h"

typedef struct {
    double x, y;
    uint32_t station;
} position;

static int by_y_then_x(const void *left, const void *right)
{
    const position *a = left, *b = right;
    if (a->y != b->y)
        return a->y < b->y ? -1 : 1;
    if (a->x != b->x)
        return a->x < b->x ? -1 : 1;
    return (a->station > b->station) - (a->station < b->station);
}

void kpi_region_scales(const kpi_region *region, const kpi_earth *earth, double x, double y,
                       double scales[2])
{
    const double side =
        fmax(region->box.x_max - region->box.x_min, region->box.y_max - region->box.y_min);
    if (!kpi_earth_scales(earth, x, y, 1e-4 * side, scales) || !(scales[1] > 0)) {
        scales[0] = region->scales[0];
        scales[1] = region->scales[1];
    }
    scales[0] = fmax(scales[0], 1e-9 * scales[1]);
}

static kpi_status take_keys(kpi_region *region, const kpi_readings *readings, kpi_outline *outline,
                            position *sorted, kpi_error *error)
{
    for (size_t i = 0; i < readings->station_count; i++)
        sorted[i] = (position){readings->x[i], readings->y[i], (uint32_t)i};
    qsort(sorted, readings->station_count, sizeof *sorted, by_y_then_x);
    for (const position *at = sorted; at < sorted + readings->station_count; at++) {
        if (at > sorted && at->x == at[-1].x && at->y == at[-1].y)
            return KPI_FAIL(error, KPI_ERR_DATA,
                            "stations %.80s and %.80s share a position; merge them",
                            readings->ids[at[-1].station], readings->ids[at->station]);
        if (kpi_outline_contains(outline, at->x, at->y)) {
            region->key_x[region->key_count] = at->x;
            region->key_y[region->key_count] = at->y;
            region->keys[region->key_count++] = at->station;
        }
    }
    if (region->key_count == 0)
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "the border holds no station; check the border, the CRS and the order of "
                        "the coordinates");
    return KPI_OK;
}

kpi_status kpi_region_find(kpi_region *region, const kpi_readings *readings,
                           const kpi_border *border, const kpi_earth *earth, kpi_error *error)
{
    const size_t count = readings->station_count;
    const kpi_box box = kpi_border_box(border);
    *region = (kpi_region){.box = box,
                           .scales = {1, 1},
                           .keys = KPI_NEW(uint32_t, count),
                           .key_x = KPI_NEW(double, count),
                           .key_y = KPI_NEW(double, count)};
    if (!(box.x_min < box.x_max && box.y_min < box.y_max))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "the border has no area; give a polygon");
    if (box.x_max - box.x_min >= earth->x_period * (1 - 1e-9))
        region->period = earth->x_period;
    double centre[2];
    kpi_region_scales(region, earth, (box.x_min + box.x_max) / 2, (box.y_min + box.y_max) / 2,
                      centre);
    region->scales[0] = centre[0];
    region->scales[1] = centre[1];

    kpi_outline outline;
    position *sorted = KPI_NEW(position, count);
    kpi_status status = kpi_outline_build(&outline, border, error);
    if (status == KPI_OK)
        status = sorted && region->keys && region->key_x && region->key_y
                     ? take_keys(region, readings, &outline, sorted, error)
                     : KPI_NO_MEMORY(error);
    kpi_outline_free(&outline);
    free(sorted);
    return status;
}

void kpi_region_free(kpi_region *region)
{
    free(region->keys);
    free(region->key_x);
    free(region->key_y);
}
