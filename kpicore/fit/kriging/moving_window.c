/* Swaps members with a pool of stations, which is gathered anew every few steps. The constants
 * only set the speed: the members are always those that a search of the tree would find. */
#include "fit/kriging/moving_window.h"

#include "base/order.h"
#include "base/platform.h"

/* A pool is to last this many steps on each side of its centre, if that is within MOST_SLACK of
 * the members' mean distance, and to let the rim's square grow by RIM_GROWTH. */
#define STEPS_OF_SLACK 5
#define MOST_SLACK 0.6
#define RIM_GROWTH 1.3

_Static_assert(KPI_WINDOW <= 32, "each member needs a bit");

void kpi_window_start(kpi_moving_window *window, const kpi_tree *tree)
{
    window->tree = tree;
    window->count = 0;
}

static void swap(kpi_moving_window *window, size_t member, size_t other)
{
    const uint32_t station = window->stations[member];
    const kpi_place place = window->places[member];
    const double fade = window->fades[member], seeming2 = window->seeming2[member];
    window->stations[member] = window->stations[other];
    window->places[member] = window->places[other];
    window->fades[member] = window->fades[other];
    window->seeming2[member] = window->seeming2[other];
    window->stations[other] = station;
    window->places[other] = place;
    window->fades[other] = fade;
    window->seeming2[other] = seeming2;
    window->newcomers |= 1u << member;
}

/* Makes members of the pool's nearest. */
static void settle(kpi_moving_window *window, const kpi_place *place)
{
    double *seeming2 = window->seeming2;
    const kpi_place here = *place;
    for (size_t i = 0; i < window->count; i++)
        seeming2[i] = kpi_seeming2(kpi_distance2(&here, &window->places[i]), window->fades[i]);
    for (;;) {
        size_t farthest = 0, nearest = KPI_WINDOW;
        double most = seeming2[farthest], least = seeming2[nearest];
        for (size_t i = 1; i < KPI_WINDOW; i++) {
            farthest = seeming2[i] > most ? i : farthest;
            most = KPI_GREATER(seeming2[i], most);
        }
        for (size_t i = KPI_WINDOW + 1; i < window->count; i++) {
            nearest = seeming2[i] < least ? i : nearest;
            least = KPI_LESSER(seeming2[i], least);
        }
        window->rim2 = least;
        if (!(least < most))
            return;
        swap(window, farthest, nearest);
    }
}

/* Keeps the members, and replaces the rest of the pool. */
static void refill(kpi_moving_window *window, const kpi_neighbour *found, size_t count)
{
    const size_t members = KPI_LESSER(window->count, KPI_WINDOW);
    window->count = members;
    for (size_t k = 0; k < count; k++) {
        const kpi_tree_entry *entry = &window->tree->entries[found[k].index];
        unsigned is_member = 0;
        for (size_t i = 0; i < members; i++)
            is_member |= window->stations[i] == entry->index;
        window->stations[window->count] = entry->index;
        window->places[window->count] = entry->place;
        window->fades[window->count] = entry->fade;
        window->count += !is_member;
    }
    if (members == 0)
        window->newcomers = UINT32_MAX;
}

/* The rim that the old pool gives is no nearer than the true one. So a pool that reaches beyond it
 * is complete. Returns false if that pool is too large, as after a long step. */
static bool gather_ahead(kpi_moving_window *window, const kpi_place *place)
{
    kpi_neighbour found[KPI_WINDOW_POOL - KPI_WINDOW];
    const size_t room = sizeof found / sizeof *found;
    double mean2 = 0;
    for (size_t i = 0; i < KPI_WINDOW; i++)
        mean2 += kpi_distance2(place, &window->places[i]) / KPI_WINDOW;
    const double step = sqrt(kpi_distance2(place, &window->last));
    const double steps = fmin(STEPS_OF_SLACK, floor(MOST_SLACK * sqrt(mean2) / (step + 1e-30)));
    for (int k = 0; k < 3; k++)
        window->centre.at[k] = place->at[k] + steps * (place->at[k] - window->last.at[k]);
    window->slack = steps > 0 ? (steps + 0.1) * step : 0;
    window->bound2 = RIM_GROWTH * window->rim2;
    const size_t count = kpi_tree_telling_around(window->tree, &window->centre, window->slack,
                                                 window->bound2, room, found);
    if (count <= KPI_WINDOW || count == room)
        return false;
    refill(window, found, count);
    return true;
}

static void gather_here(kpi_moving_window *window, const kpi_place *place)
{
    kpi_neighbour found[KPI_WINDOW + 1];
    refill(window, found, kpi_tree_most_telling(window->tree, place, KPI_WINDOW + 1, found));
    window->centre = *place;
    window->slack = window->bound2 = 0;
}

static void move(kpi_moving_window *window, const kpi_place *place)
{
    const bool has_pool = window->count > 0;
    window->newcomers = 0;
    if (has_pool)
        settle(window, place);
    if (!has_pool || window->rim2 >= window->bound2 ||
        kpi_distance2(place, &window->centre) > window->slack * window->slack) {
        if (!has_pool || !gather_ahead(window, place))
            gather_here(window, place);
        settle(window, place);
    }
    window->last = *place;
}

KPI_WIDE static void move_wide(kpi_moving_window *window, const kpi_place *place)
{
    move(window, place);
}

void kpi_window_move(kpi_moving_window *window, const kpi_place *place)
{
    (KPI_HAS_WIDE ? move_wide : move)(window, place);
}
