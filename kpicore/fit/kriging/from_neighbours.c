/* Finds the reporting neighbours at each step, and keeps the weights of each set of them. */
#include "fit/kriging/from_neighbours.h"

#include "fit/kriging/local_system.h"

void kpi_weigh_others(const kpi_process *process, size_t station, const kpi_series *gaps,
                      size_t step, kpi_others *others)
{
    const kpi_network *network = process->network;
    const kpi_place *place = &network->places[station];
    bool all_report = true;
    others->count = network->nearest_count;
    for (size_t i = 0; i < others->count; i++) {
        const uint32_t other = network->nearest[station][i];
        others->neighbours[i] =
            (kpi_neighbour){other, kpi_distance2(place, &network->places[other])};
        all_report &= !gaps || !isnan(gaps->values[other * gaps->steps + step]);
    }
    if (gaps && !all_report) {
        const kpi_exclusion absent = {station, gaps->values + step, gaps->steps};
        others->count =
            kpi_tree_nearest(&network->tree, place, &absent, KPI_OTHERS, others->neighbours);
    }
    kpi_local_system system;
    kpi_local_fill(&system, process, place, others->neighbours, others->count);
    others->variance =
        kpi_local_ordinary(&system, process->covariance.partial_sill, others->weights);
}
