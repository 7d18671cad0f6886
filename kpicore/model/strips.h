/* Finds the items (edges, patches, triangles) that a horizontal line may meet. */
#ifndef KPI_STRIPS_H
#define KPI_STRIPS_H

#include "kpi.h"

typedef struct {
    double bottom, top;
} kpi_extent;

typedef kpi_extent (*kpi_extent_of)(const void *owner, size_t item);

typedef struct {
    double bottom, strips_per_unit;
    size_t count, longest;
    size_t *starts;
    uint32_t *items;
} kpi_strips;

kpi_status kpi_strips_build(kpi_strips *strips, const void *owner, size_t item_count,
                            kpi_extent_of extent_of, kpi_error *error);
void kpi_strips_free(kpi_strips *strips);

/* The candidates, in rising order; at most `longest` of them. */
const uint32_t *kpi_strips_at(const kpi_strips *strips, double y, size_t *count);

#endif
