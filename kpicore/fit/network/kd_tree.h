/* A k-d tree over places, for nearest neighbours and for compact groups. */
#ifndef KPI_KD_TREE_H
#define KPI_KD_TREE_H

#include "fit/network/earth.h"

typedef struct {
    kpi_place place;
    uint32_t index;
} kpi_tree_entry;

/* The range of entries from a to b is split at (a + b) / 2, so every range is compact. */
typedef struct {
    size_t count;
    kpi_tree_entry *entries;
    uint32_t *order; /* the entries' indices */
    uint8_t *axes;   /* of the split at each position, */
    double *planes;  /* and the coordinate there */
} kpi_tree;

typedef struct {
    uint32_t index;
    double distance2;
} kpi_neighbour;

/* Leaves out `index` itself, and the places whose values[place * stride] is NaN. */
typedef struct {
    size_t index;
    const double *values; /* may be NULL */
    size_t stride;
} kpi_exclusion;

kpi_status kpi_tree_build(kpi_tree *tree, const kpi_place *places, size_t count, kpi_error *error);
void kpi_tree_free(kpi_tree *tree);

/* Up to `wanted` neighbours, nearest first. `exclusion` may be NULL. */
size_t kpi_tree_nearest(const kpi_tree *tree, const kpi_place *place,
                        const kpi_exclusion *exclusion, size_t wanted, kpi_neighbour *found);

/* Halves the tree into groups of `most` places at most, and finds each in `order`. */
size_t kpi_tree_group_count(const kpi_tree *tree, size_t most);
const uint32_t *kpi_tree_group(const kpi_tree *tree, size_t group_count, size_t group,
                               size_t *size);

#endif
