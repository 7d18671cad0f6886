/* Sorts items into horizontal strips of equal height. */
#include "model/strips.h"

#include "base/status.h"

#include <math.h>

/* Tall items stand in many strips; this bounds the index to a multiple of their number. */
#define ENTRIES_PER_ITEM 8

static size_t strip_of(const kpi_strips *strips, double y)
{
    const double place = (y - strips->bottom) * strips->strips_per_unit;
    if (!(place > 0))
        return 0;
    return place < (double)strips->count ? (size_t)place : strips->count - 1;
}

static void choose_strips(kpi_strips *strips, const void *owner, size_t item_count,
                          kpi_extent_of extent_of)
{
    double bottom = INFINITY, top = -INFINITY, total_height = 0;
    for (size_t item = 0; item < item_count; item++) {
        const kpi_extent extent = extent_of(owner, item);
        bottom = extent.bottom < bottom ? extent.bottom : bottom;
        top = extent.top > top ? extent.top : top;
        total_height += extent.top - extent.bottom;
    }
    *strips = (kpi_strips){.count = 1};
    if (top > bottom && total_height > 0) {
        const double per_item = fmin(1, ENTRIES_PER_ITEM * (top - bottom) / total_height);
        strips->count += (size_t)(per_item * (double)item_count);
        strips->bottom = bottom;
        strips->strips_per_unit = (double)strips->count / (top - bottom);
    }
}

kpi_status kpi_strips_build(kpi_strips *strips, const void *owner, size_t item_count,
                            kpi_extent_of extent_of, kpi_error *error)
{
    choose_strips(strips, owner, item_count, extent_of);
    size_t *starts = strips->starts = KPI_NEW(size_t, strips->count + 1);
    if (!starts)
        return KPI_NO_MEMORY(error);
    for (size_t item = 0; item < item_count; item++) {
        const kpi_extent extent = extent_of(owner, item);
        const size_t last = strip_of(strips, extent.top);
        for (size_t strip = strip_of(strips, extent.bottom); strip <= last; strip++)
            starts[strip]++;
    }
    for (size_t strip = 0; strip < strips->count; strip++)
        strips->longest = starts[strip] > strips->longest ? starts[strip] : strips->longest;
    for (size_t strip = 0; strip < strips->count; strip++)
        starts[strip + 1] += starts[strip];
    strips->items = KPI_NEW(uint32_t, starts[strips->count]);
    if (!strips->items)
        return KPI_NO_MEMORY(error);
    for (size_t item = item_count; item-- > 0;) { /* filling backward turns ends into starts */
        const kpi_extent extent = extent_of(owner, item);
        const size_t last = strip_of(strips, extent.top);
        for (size_t strip = strip_of(strips, extent.bottom); strip <= last; strip++)
            strips->items[--starts[strip]] = (uint32_t)item;
    }
    return KPI_OK;
}

void kpi_strips_free(kpi_strips *strips)
{
    free(strips->starts);
    free(strips->items);
}

const uint32_t *kpi_strips_at(const kpi_strips *strips, double y, size_t *count)
{
    const size_t strip = strip_of(strips, y);
    *count = strips->starts[strip + 1] - strips->starts[strip];
    return strips->items + strips->starts[strip];
}
