/* The tree is implicit in the order of one array, so a search reads memory that lies together. */
#include "fit/network/kd_tree.h"

#include "base/status.h"

#define LEAF 8 /* so few entries are quicker to scan than to split */

static double coordinate(const kpi_tree *tree, ptrdiff_t entry, int axis)
{
    return tree->entries[entry].place.at[axis];
}

static int widest_axis(const kpi_tree *tree, ptrdiff_t from, ptrdiff_t to)
{
    int widest = 0;
    double widest_span = -1;
    for (int axis = 0; axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (ptrdiff_t entry = from; entry < to; entry++) {
            const double at = coordinate(tree, entry, axis);
            low = at < low ? at : low;
            high = at > high ? at : high;
        }
        if (high - low > widest_span) {
            widest = axis;
            widest_span = high - low;
        }
    }
    return widest;
}

/* Hoare's selection. */
static void settle_entry(kpi_tree *tree, ptrdiff_t low, ptrdiff_t high, ptrdiff_t entry, int axis)
{
    while (low < high) {
        const double pivot = coordinate(tree, entry, axis);
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (coordinate(tree, i, axis) < pivot)
                i++;
            while (coordinate(tree, j, axis) > pivot)
                j--;
            if (i <= j) {
                const kpi_tree_entry held = tree->entries[i];
                tree->entries[i++] = tree->entries[j];
                tree->entries[j--] = held;
            }
        }
        if (j < entry)
            low = i;
        if (entry < i)
            high = j;
    }
}

static void split(kpi_tree *tree, ptrdiff_t from, ptrdiff_t to)
{
    if (to - from < 2)
        return;
    const ptrdiff_t middle = (from + to) / 2;
    const int axis = widest_axis(tree, from, to);
    settle_entry(tree, from, to - 1, middle, axis);
    tree->axes[middle] = (uint8_t)axis;
    tree->planes[middle] = coordinate(tree, middle, axis);
    split(tree, from, middle);
    split(tree, middle, to);
}

kpi_status kpi_tree_build(kpi_tree *tree, const kpi_place *places, size_t count, kpi_error *error)
{
    *tree = (kpi_tree){count, KPI_NEW(kpi_tree_entry, count), KPI_NEW(uint32_t, count),
                       KPI_NEW(uint8_t, count), KPI_NEW(double, count)};
    if (!tree->entries || !tree->order || !tree->axes || !tree->planes)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        tree->entries[i] = (kpi_tree_entry){.place = places[i], .index = (uint32_t)i};
    split(tree, 0, (ptrdiff_t)count);
    for (size_t i = 0; i < count; i++)
        tree->order[i] = tree->entries[i].index;
    return KPI_OK;
}

void kpi_tree_free(kpi_tree *tree)
{
    free(tree->entries);
    free(tree->order);
    free(tree->axes);
    free(tree->planes);
}

typedef struct {
    const kpi_tree *tree;
    kpi_place place;
    const kpi_exclusion *exclusion;
    size_t wanted, count;
    kpi_neighbour *found;
    double bound2;    /* what is as far as this is not wanted */
    double corner[3]; /* the way from the place to the current range's box */
} search;

static bool is_excluded(const kpi_exclusion *skip, size_t index)
{
    return skip &&
           (index == skip->index || (skip->values && isnan(skip->values[index * skip->stride])));
}

static inline void offer(search *query, const kpi_tree_entry *entry)
{
    const double distance2 = kpi_distance2(&query->place, &entry->place);
    if (distance2 >= query->bound2 || is_excluded(query->exclusion, entry->index))
        return;
    size_t rank = query->count < query->wanted ? query->count++ : query->count - 1;
    for (; rank > 0 && query->found[rank - 1].distance2 > distance2; rank--)
        query->found[rank] = query->found[rank - 1];
    query->found[rank] = (kpi_neighbour){entry->index, distance2};
    if (query->count == query->wanted)
        query->bound2 = query->found[query->count - 1].distance2;
}

static void descend(search *query, size_t from, size_t to)
{
    if (to - from <= LEAF) {
        for (size_t at = from; at < to; at++)
            offer(query, &query->tree->entries[at]);
        return;
    }
    const size_t middle = (from + to) / 2, axis = query->tree->axes[middle];
    const double beyond = query->place.at[axis] - query->tree->planes[middle];
    descend(query, beyond < 0 ? from : middle, beyond < 0 ? middle : to);
    double *corner = query->corner;
    const double before = corner[axis];
    corner[axis] = beyond;
    if (corner[0] * corner[0] + corner[1] * corner[1] + corner[2] * corner[2] < query->bound2)
        descend(query, beyond < 0 ? middle : from, beyond < 0 ? to : middle);
    corner[axis] = before;
}

size_t kpi_tree_nearest(const kpi_tree *tree, const kpi_place *place,
                        const kpi_exclusion *exclusion, size_t wanted, kpi_neighbour *found)
{
    search query = {tree, *place, exclusion, wanted, 0, found, .bound2 = wanted > 0 ? INFINITY : 0};
    descend(&query, 0, tree->count);
    return query.count;
}

size_t kpi_tree_group_count(const kpi_tree *tree, size_t most)
{
    size_t groups = 1;
    while (tree->count > groups * most)
        groups *= 2;
    return groups;
}

const uint32_t *kpi_tree_group(const kpi_tree *tree, size_t group_count, size_t group, size_t *size)
{
    size_t from = 0, to = tree->count;
    for (size_t bit = group_count / 2; bit > 0; bit /= 2)
        *(group & bit ? &from : &to) = (from + to) / 2;
    *size = to - from;
    return tree->order + from;
}
