/* The tree is implicit in the order of one array, so a search reads memory that lies together. */
#include "fit/network/kd_tree.h"

#include "base/status.h"

#define REACHES 2 /* at so many, a place seems 1.4 times as far as it is */
#define LEAF 8    /* so few entries are quicker to scan than to split */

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
    tree->entries[middle].axis = (uint8_t)axis;
    split(tree, from, middle);
    split(tree, middle + 1, to);
}

kpi_status kpi_tree_build(kpi_tree *tree, const kpi_place *places, size_t count, kpi_error *error)
{
    *tree = (kpi_tree){count, KPI_NEW(kpi_tree_entry, count), KPI_NEW(uint32_t, count)};
    if (!tree->entries || !tree->order)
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
}

typedef struct {
    const kpi_tree_entry *entries;
    kpi_place place;
    const kpi_exclusion *exclusion;
    size_t wanted, count;
    kpi_neighbour *found; /* positions in `entries` */
    double bound2;        /* what seems as far as this is not wanted */
    double slack;
    bool fading, sorts;
    double corner[3]; /* the way from the place to the current range's box */
} search;

static double seeming(const search *query, double distance2, double fade)
{
    if (query->slack > 0) {
        const double distance = sqrt(distance2) - query->slack;
        distance2 = distance > 0 ? distance * distance : 0;
    }
    return query->fading ? kpi_seeming2(distance2, fade) : distance2;
}

static bool is_excluded(const kpi_exclusion *skip, size_t index)
{
    return skip &&
           (index == skip->index || (skip->values && isnan(skip->values[index * skip->stride])));
}

static inline void offer(search *query, size_t at)
{
    const kpi_tree_entry *entry = &query->entries[at];
    const double distance2 =
        seeming(query, kpi_distance2(&query->place, &entry->place), entry->fade);
    if (distance2 >= query->bound2 || is_excluded(query->exclusion, entry->index))
        return;
    size_t rank = query->count < query->wanted ? query->count++ : query->count - 1;
    for (; query->sorts && rank > 0 && query->found[rank - 1].distance2 > distance2; rank--)
        query->found[rank] = query->found[rank - 1];
    query->found[rank] = (kpi_neighbour){(uint32_t)at, distance2};
    if (query->count == query->wanted)
        query->bound2 = query->sorts ? query->found[query->count - 1].distance2 : 0;
}

static void descend(search *query, size_t from, size_t to)
{
    if (to - from <= LEAF) {
        for (size_t at = from; at < to; at++)
            offer(query, at);
        return;
    }
    const size_t middle = (from + to) / 2;
    const kpi_tree_entry *entry = &query->entries[middle];
    const double beyond = query->place.at[entry->axis] - entry->place.at[entry->axis];
    descend(query, beyond < 0 ? from : middle + 1, beyond < 0 ? middle : to);
    double *corner = query->corner;
    const double before = corner[entry->axis];
    corner[entry->axis] = beyond;
    const double least2 = corner[0] * corner[0] + corner[1] * corner[1] + corner[2] * corner[2];
    const size_t far_from = beyond < 0 ? middle + 1 : from, far_to = beyond < 0 ? to : middle;
    if (seeming(query, least2, entry->least_fade) < query->bound2) {
        offer(query, middle);
        if (seeming(query, least2, query->entries[(far_from + far_to) / 2].least_fade) <
            query->bound2)
            descend(query, far_from, far_to);
    }
    corner[entry->axis] = before;
}

static search search_for(const kpi_tree *tree, const kpi_place *place, size_t wanted,
                         kpi_neighbour *found)
{
    return (search){.entries = tree->entries,
                    .place = *place,
                    .wanted = wanted,
                    .found = found,
                    .bound2 = wanted > 0 ? INFINITY : 0,
                    .sorts = true};
}

size_t kpi_tree_nearest(const kpi_tree *tree, const kpi_place *place,
                        const kpi_exclusion *exclusion, size_t wanted, kpi_neighbour *found)
{
    search query = search_for(tree, place, wanted, found);
    query.exclusion = exclusion;
    descend(&query, 0, tree->count);
    for (size_t i = 0; i < query.count; i++)
        found[i].index = tree->entries[found[i].index].index;
    return query.count;
}

size_t kpi_tree_most_telling(const kpi_tree *tree, const kpi_place *place, size_t wanted,
                             kpi_neighbour *found)
{
    search query = search_for(tree, place, wanted, found);
    query.fading = true;
    descend(&query, 0, tree->count);
    return query.count;
}

size_t kpi_tree_telling_around(const kpi_tree *tree, const kpi_place *centre, double slack,
                               double bound2, size_t room, kpi_neighbour *found)
{
    search query = search_for(tree, centre, room, found);
    query.fading = true;
    query.sorts = false;
    query.slack = slack;
    query.bound2 = bound2;
    descend(&query, 0, tree->count);
    return query.count;
}

static float find_least_fade(kpi_tree *tree, size_t from, size_t to)
{
    if (from >= to)
        return INFINITY;
    const size_t middle = (from + to) / 2;
    const float below =
        fminf(find_least_fade(tree, from, middle), find_least_fade(tree, middle + 1, to));
    return tree->entries[middle].least_fade = fminf(below, tree->entries[middle].fade);
}

kpi_status kpi_tree_rank(kpi_tree *tree, const double *spreads, kpi_error *error)
{
    double *ranked = KPI_NEW(double, tree->count); /* NaN until a place has had its turn */
    if (!ranked)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < tree->count; i++)
        ranked[i] = NAN;
    /* Ever finer strides through the tree's order visit the places from coarse to fine. */
    for (size_t stride = kpi_tree_group_count(tree, 1); stride > 0; stride /= 2) {
        for (size_t at = stride - 1; at < tree->count; at += 2 * stride) {
            kpi_tree_entry *entry = &tree->entries[at];
            const kpi_exclusion later = {entry->index, ranked, 1};
            kpi_neighbour earlier = {0, INFINITY};
            kpi_tree_nearest(tree, &entry->place, &later, 1, &earlier);
            const double spread = spreads[entry->index];
            const double reach2 = fmax(earlier.distance2, spread * spread);
            entry->fade = (float)(1 / (REACHES * REACHES * reach2 + 1e-30));
            ranked[entry->index] = 0;
        }
    }
    free(ranked);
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
