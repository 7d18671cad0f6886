#include "fit/network/kd_tree.h"

#include "base/status.h"

#define REACHES 2 /* at so many, a place seems 1.4 times as far as it is */

static double coordinate(const kpi_tree *tree, ptrdiff_t entry, int axis)
{
    return tree->places[tree->order[entry]].at[axis];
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
                const uint32_t held = tree->order[i];
                tree->order[i++] = tree->order[j];
                tree->order[j--] = held;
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
    tree->axes[middle] = (uint8_t)widest_axis(tree, from, to);
    settle_entry(tree, from, to - 1, middle, tree->axes[middle]);
    split(tree, from, middle);
    split(tree, middle + 1, to);
}

kpi_status kpi_tree_build(kpi_tree *tree, const kpi_place *places, size_t count, kpi_error *error)
{
    *tree = (kpi_tree){.places = places,
                       .count = count,
                       .order = KPI_NEW(uint32_t, count),
                       .axes = KPI_NEW(uint8_t, count)};
    if (!tree->order || !tree->axes)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        tree->order[i] = (uint32_t)i;
    split(tree, 0, (ptrdiff_t)count);
    return KPI_OK;
}

void kpi_tree_free(kpi_tree *tree)
{
    free(tree->order);
    free(tree->axes);
    free(tree->fades);
    free(tree->least_fades);
}

typedef struct {
    const kpi_tree *tree;
    const kpi_place *place;
    const kpi_exclusion *exclusion;
    size_t wanted, count;
    kpi_neighbour *found;
    double corner[3]; /* the way from the place to the current range's box */
    bool fading;
} search;

static double seeming(const search *query, double distance2, const double *fades, size_t i)
{
    return query->fading ? distance2 * (1 + distance2 * fades[i]) : distance2;
}

static bool is_in_reach(const search *query, double distance2)
{
    return query->count < query->wanted || distance2 < query->found[query->count - 1].distance2;
}

static void offer(search *query, uint32_t index)
{
    const kpi_exclusion *skip = query->exclusion;
    const double distance2 = seeming(
        query, kpi_distance2(query->place, &query->tree->places[index]), query->tree->fades, index);
    if (!is_in_reach(query, distance2) ||
        (skip &&
         (index == skip->index || (skip->values && isnan(skip->values[index * skip->stride])))))
        return;
    size_t rank = query->count < query->wanted ? query->count++ : query->count - 1;
    for (; rank > 0 && query->found[rank - 1].distance2 > distance2; rank--)
        query->found[rank] = query->found[rank - 1];
    query->found[rank] = (kpi_neighbour){index, distance2};
}

static void descend(search *query, size_t from, size_t to)
{
    if (from >= to)
        return;
    const size_t middle = (from + to) / 2;
    double *corner = query->corner;
    const double least2 = corner[0] * corner[0] + corner[1] * corner[1] + corner[2] * corner[2];
    if (!is_in_reach(query, seeming(query, least2, query->tree->least_fades, middle)))
        return;
    const int axis = query->tree->axes[middle];
    const double beyond = query->place->at[axis] - coordinate(query->tree, (ptrdiff_t)middle, axis);
    descend(query, beyond < 0 ? from : middle + 1, beyond < 0 ? middle : to);
    offer(query, query->tree->order[middle]);
    const double before = corner[axis];
    corner[axis] = beyond;
    descend(query, beyond < 0 ? middle + 1 : from, beyond < 0 ? to : middle);
    corner[axis] = before;
}

size_t kpi_tree_nearest(const kpi_tree *tree, const kpi_place *place,
                        const kpi_exclusion *exclusion, size_t wanted, kpi_neighbour *found)
{
    search query = {tree, place, exclusion, wanted, 0, found, {0, 0, 0}, false};
    if (wanted > 0)
        descend(&query, 0, tree->count);
    return query.count;
}

size_t kpi_tree_most_telling(const kpi_tree *tree, const kpi_place *place, size_t wanted,
                             kpi_neighbour *found)
{
    search query = {tree, place, NULL, wanted, 0, found, {0, 0, 0}, true};
    descend(&query, 0, tree->count);
    return query.count;
}

static double find_least_fade(kpi_tree *tree, size_t from, size_t to)
{
    if (from >= to)
        return INFINITY;
    const size_t middle = (from + to) / 2;
    const double below =
        fmin(find_least_fade(tree, from, middle), find_least_fade(tree, middle + 1, to));
    return tree->least_fades[middle] = fmin(below, tree->fades[tree->order[middle]]);
}

kpi_status kpi_tree_rank(kpi_tree *tree, const double *spreads, kpi_error *error)
{
    tree->fades = KPI_NEW(double, tree->count);
    tree->least_fades = KPI_NEW(double, tree->count);
    if (!tree->fades || !tree->least_fades)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < tree->count; i++)
        tree->fades[i] = NAN;
    /* Ever finer strides through the tree's order visit the places from coarse to fine. */
    for (size_t stride = kpi_tree_group_count(tree, 1); stride > 0; stride /= 2) {
        for (size_t entry = stride - 1; entry < tree->count; entry += 2 * stride) {
            const uint32_t index = tree->order[entry];
            const kpi_exclusion later = {index, tree->fades, 1};
            kpi_neighbour earlier = {0, INFINITY};
            kpi_tree_nearest(tree, &tree->places[index], &later, 1, &earlier);
            const double reach2 = fmax(earlier.distance2, spreads[index] * spreads[index]);
            tree->fades[index] = 1 / (REACHES * REACHES * reach2 + 1e-30);
        }
    }
    find_least_fade(tree, 0, tree->count);
    return KPI_OK;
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
    size_t from = 0, to = tree->count, end = tree->count;
    for (size_t bit = group_count / 2; bit > 0; bit /= 2) {
        const size_t middle = (from + to) / 2;
        if (group & bit) {
            from = middle + 1;
        } else {
            to = middle;
            end = middle + 1; /* the splitting entry joins the group before it */
        }
    }
    *size = end - from;
    return tree->order + from;
}
