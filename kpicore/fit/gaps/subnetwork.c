/* Chooses a subnetwork's members, and gives their covariances. */
#include "fit/gaps/subnetwork.h"

#include "base/status.h"
#include "fit/numerics/dense.h"

#include <string.h>

/* A step costs the square of the members, about twice the core, so small cores are the quickest. */
#define CORE_SIZE 48

size_t kpi_subnetwork_count(const kpi_network *network)
{
    return network->count <= KPI_GROUP_SIZE ? 1 : kpi_tree_group_count(&network->tree, CORE_SIZE);
}

void kpi_subnetwork_start(kpi_subnetwork *around, const kpi_network *network, size_t number)
{
    const uint32_t *members =
        kpi_tree_group(&network->tree, kpi_subnetwork_count(network), number, &around->core_count);
    around->count = around->core_count;
    memcpy(around->stations, members, around->count * sizeof *members);
}

typedef struct {
    kpi_subnetwork *around;
    const kpi_series *series;
    uint32_t *reporting; /* members, at each step */
} widening;

static void count_readings(const widening *job, size_t station)
{
    const double *row = job->series->values + station * job->series->steps;
    for (size_t step = 0; step < job->series->steps; step++)
        job->reporting[step] += !isnan(row[step]);
}

static void admit(const widening *job, uint32_t station)
{
    kpi_subnetwork *around = job->around;
    for (size_t member = 0; member < around->count; member++) {
        if (around->stations[member] == station)
            return;
    }
    if (around->count < KPI_MOST_MEMBERS) {
        around->stations[around->count++] = station;
        count_readings(job, station);
    }
}

/* Every step gets one reporter before any gets two, since the room may run out. */
static void admit_reporters(const widening *job, const kpi_network *network, const double *counts)
{
    const kpi_subnetwork *around = job->around;
    const kpi_place *centre = &network->places[around->stations[around->core_count / 2]];
    for (size_t wanted = 1; wanted <= KPI_OTHERS; wanted *= 2) {
        for (size_t step = 0; step < job->series->steps; step++) {
            if (job->reporting[step] >= fmin((double)wanted, counts[step]) ||
                around->count == KPI_MOST_MEMBERS)
                continue;
            const kpi_exclusion absent = {SIZE_MAX, job->series->values + step, job->series->steps};
            kpi_neighbour found[KPI_OTHERS];
            const size_t count = kpi_tree_nearest(&network->tree, centre, &absent, wanted, found);
            for (size_t k = 0; k < count; k++)
                admit(job, found[k].index);
        }
    }
}

kpi_status kpi_subnetwork_widen(kpi_subnetwork *around, const kpi_network *network,
                                const kpi_series *series, const double *counts, kpi_error *error)
{
    if (around->count == network->count)
        return KPI_OK;
    const widening job = {around, series, KPI_NEW(uint32_t, series->steps)};
    if (!job.reporting)
        return KPI_NO_MEMORY(error);
    for (size_t member = 0; member < around->core_count; member++)
        count_readings(&job, around->stations[member]);
    for (size_t member = 0; member < around->core_count; member++)
        admit(&job, network->collocated[around->stations[member]]);
    for (size_t rank = 0; rank < network->nearest_count; rank++) {
        for (size_t member = 0; member < around->core_count; member++)
            admit(&job, network->nearest[around->stations[member]][rank]);
    }
    admit_reporters(&job, network, counts);
    free(job.reporting);
    return KPI_OK;
}

void kpi_member_covariances(const kpi_subnetwork *around, const kpi_network *network,
                            const kpi_covariance *covariance, double *matrix)
{
    const size_t count = around->count;
    kpi_place places[KPI_MOST_MEMBERS];
    for (size_t i = 0; i < count; i++) {
        places[i] = network->places[around->stations[i]];
        kpi_covariances_to(covariance, &places[i], places, i + 1, matrix + i * count);
        for (size_t j = 0; j < i; j++)
            matrix[j * count + i] = matrix[i * count + j];
    }
}

void kpi_add_random_slopes(const kpi_subnetwork *around, const kpi_drifts *drifts, double variance,
                           double *matrix)
{
    const size_t count = around->count;
    for (size_t k = 0; drifts && k < drifts->count; k++) {
        double u[KPI_MOST_MEMBERS], mean = 0, spread2 = 0;
        for (size_t i = 0; i < count; i++) {
            u[i] = drifts->values[k][around->stations[i]] - drifts->values[k][around->stations[0]];
            mean += u[i] / (double)count;
        }
        for (size_t i = 0; i < count; i++) {
            u[i] -= mean;
            spread2 += u[i] * u[i] / (double)count;
        }
        if (spread2 > 0)
            kpi_multiply(kpi_by_rows(matrix, count, count), 1, variance / spread2,
                         kpi_by_rows(u, count, 1), kpi_by_rows(u, 1, count));
    }
}
