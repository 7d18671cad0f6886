/* Drops the readings of stations far from the border while a large input is read. */
#include "input/readings/shedding.h"

#include <cpl_conv.h>

static bool mark_sites(reading_collection *collection, OGRSpatialReferenceH crs)
{
    site_list *sites = &collection->sites;
    double *x = input_allocate(sites->count, 2 * sizeof *x + sizeof(bool));
    if (!x)
        return false;
    double *y = x + sites->count;
    bool *is_distant = (bool *)(y + sites->count);
    size_t count = 0;
    for (size_t i = 0; i < sites->count; i++) {
        x[count] = sites->positions[i].x;
        y[count] = sites->positions[i].y;
        count += sites->entries[i].is_used;
    }
    collection->options->mark_distant(collection->options->distant_context, crs, count, x, y,
                                      is_distant);
    for (site_entry *site = sites->entries; site < sites->entries + sites->count; site++) {
        if (site->is_used) {
            site->is_distant = *is_distant++;
            site->is_used = !site->is_distant;
        }
    }
    CPLFree(x);
    return true;
}

static size_t drop_distant(record_list *records, const site_list *sites)
{
    const size_t before = records->count;
    records->count = 0;
    for (size_t i = 0; i < before; i++)
        if (!sites->entries[records->items[i].site].is_distant)
            records->items[records->count++] = records->items[i];
    return before - records->count;
}

bool shed_distant_sites(reading_collection *collection)
{
    const site_list *sites = &collection->sites;
    OGRSpatialReferenceH crs =
        collection->options->mark_distant
            ? frame_plain_crs(&collection->frame, sites->positions, sites->count)
            : NULL;
    const bool ok = !crs || mark_sites(collection, crs);
    if (crs) {
        OSRRelease(crs);
        collection->shed_count += drop_distant(&collection->records, sites);
        for (size_t i = 0; i < collection->covariates.count; i++)
            drop_distant(&collection->covariates.list[i].timed, sites);
        collection_find_needed_times(collection);
    }
    collection->shed_at = 2 * collection->records.count + RECORDS_BEFORE_SHEDDING;
    return ok;
}
