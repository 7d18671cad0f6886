/* A k-d tree over places, for nearest neighbours and for compact groups. */
#ifndef KPI_KD_TREE_H
#define KPI_KD_TREE_H

#include "fit/network/earth.h"

typedef struct {
    kpi_place place;
    uint32_t index;
    uint8_t axis; /* of the split at this entry */
    /* Set by kpi_tree_rank: its own, and the least of the range that it splits. */
    float fade, least_fade;
} kpi_tree_entry;

typedef struct {
    size_t count;
    kpi_tree_entry *entries; /* each range's middle entry splits it, so every range is compact */
    uint32_t *order;         /* the entries' indices */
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

/* A place seems the farther the more it lies beyond its reach. So those that seem nearest out at
 * sea are a few stations on each shore, and not one harbour's worth. */
static inline double kpi_seeming2(double distance2, double fade)
{
    return distance2 * (1 + distance2 * fade);
}

/* The `wanted` entries that seem nearest, as positions in `entries`. */
size_t kpi_tree_most_telling(const kpi_tree *tree, const kpi_place *place, size_t wanted,
                             kpi_neighbour *found);

/* The same for all entries that seem within the root of `bound2` from somewhere within `slack` km
 * of `centre`, in no order. Returns `room` if they do not fit. */
size_t kpi_tree_telling_around(const kpi_tree *tree, const kpi_place *centre, double slack,
                               double bound2, size_t room, kpi_neighbour *found);

/* Halves the tree into groups of about `most` places at most, and finds each in `order`. */
size_t kpi_tree_group_count(const kpi_tree *tree, size_t most);
const uint32_t *kpi_tree_group(const kpi_tree *tree, size_t group_count, size_t group,
                               size_t *size);

#endif
