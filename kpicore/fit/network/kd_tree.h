/* A k-d tree over places, for nearest neighbours and for compact groups. */
#ifndef KPI_KD_TREE_H
#define KPI_KD_TREE_H

#include "fit/network/earth.h"

typedef struct {
    const kpi_place *places; /* borrowed */
    size_t count;
    uint32_t *order; /* each range's middle entry splits it, so every range is a compact group */
    uint8_t *axes;   /* of the split at that entry */

    /* Set by kpi_tree_rank: for each place, and the least of the range that each entry splits. */
    double *fades, *least_fades;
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

/* Gives each place a reach: its distance to the nearest place before it in a coarse-to-fine order,
 * and at least its `spreads` entry. So a crowd has a few members that reach far. */
kpi_status kpi_tree_rank(kpi_tree *tree, const double *spreads, kpi_error *error);

/* As kpi_tree_nearest, but a place seems the farther the more it lies beyond its reach, and
 * `distance2` is what it seems. Out at sea this finds a few stations on each shore, and not one
 * harbour's worth. */
size_t kpi_tree_most_telling(const kpi_tree *tree, const kpi_place *place, size_t wanted,
                             kpi_neighbour *found);

/* Halves the tree into groups of about `most` places at most, and finds each in `order`. */
size_t kpi_tree_group_count(const kpi_tree *tree, size_t most);
const uint32_t *kpi_tree_group(const kpi_tree *tree, size_t group_count, size_t group,
                               size_t *size);

#endif
