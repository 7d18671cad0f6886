/* The weights are those of leave-one-out kriging in the whole network. With the negative ones left
 * out they can be rescaled to whichever stations report, so a step needs no solve. */
#include "fit/screening/buddies.h"

#include "base/order.h"
#include "fit/kriging/from_neighbours.h"

#define MOST_BUDDIES 8
#define FEWEST_BUDDIES 3 /* with two, it cannot be told who is wrong */

void kpi_find_buddies(kpi_buddies *buddies, const kpi_process *process, const kpi_series *series,
                      const double *offsets, size_t station)
{
    const kpi_network *network = process->network;
    kpi_neighbour found[KPI_BUDDY_CANDIDATES];
    kpi_others others;
    kpi_weigh_others(process, station, &others);
    buddies->count =
        kpi_tree_nearest(&network->tree, &network->places[station],
                         &(kpi_exclusion){.index = station}, KPI_BUDDY_CANDIDATES, found);
    double sum = 0, total = 0;
    for (size_t k = 0; k < buddies->count; k++) {
        /* Enough for a hidden station to stand in for the one that screens it. */
        double weight = 0.1 / (double)(k + 1);
        for (size_t i = 0; i < others.count; i++)
            weight += others.neighbours[i].index == found[k].index ? fmax(others.weights[i], 0) : 0;
        buddies->rows[k] = series->values + found[k].index * series->steps;
        buddies->offsets[k] = offsets ? offsets[found[k].index] : 0;
        buddies->weights[k] = weight;
        sum += k < MOST_BUDDIES ? weight * buddies->offsets[k] : 0;
        total += k < MOST_BUDDIES ? weight : 0;
    }
    buddies->offset = sum / total;
}

kpi_buddy_check kpi_ask_buddies(const kpi_buddies *buddies, size_t step)
{
    kpi_buddy_check check = {.low = INFINITY, .high = -INFINITY};
    double values[MOST_BUDDIES], total = 0;
    size_t count = 0, wet = 0;
    for (size_t k = 0; k < buddies->count && count < MOST_BUDDIES; k++) {
        const double value = buddies->rows[k][step] - buddies->offsets[k];
        if (isnan(value))
            continue;
        values[count++] = value;
        check.estimate += buddies->weights[k] * value;
        total += buddies->weights[k];
        check.low = KPI_LESSER(check.low, value);
        check.high = KPI_GREATER(check.high, value);
        wet += value > 0;
    }
    if (count < FEWEST_BUDDIES)
        return (kpi_buddy_check){.estimate = NAN};
    const double share = 1 / (double)count;
    check.estimate /= total;
    for (size_t i = 0; i < count; i++)
        check.spread += fabs(values[i] - check.estimate) * share;
    check.wet_share = (double)wet * share;
    return check;
}
