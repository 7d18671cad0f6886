/* Finds the reporting neighbours at each step, and keeps the weights of each set of them. */
#include "fit/kriging/from_neighbours.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/kriging/local_system.h"

#include <string.h>

#define CANDIDATES 64  /* a bit each */
#define PATTERN_BITS 9 /* 512 sets: all with up to two absent among the nearest, in 64 KB */

/* With fewer than this among the candidates, the search goes on through the whole network. */
#define FEWEST_OTHERS 6

/* The same few sets of reporting neighbours come up again and again, so their weights are kept. */
typedef struct {
    const kpi_process *process;
    size_t station, count;
    bool knows_means;
    double weight_sums[CANDIDATES], reports[CANDIDATES], on_mean, gaps; /* over its gaps */
    kpi_neighbour candidates[CANDIDATES];
    size_t known; /* candidates whose covariances have been worked out */
    uint64_t patterns[1 << PATTERN_BITS];
    double between[CANDIDATES][CANDIDATES], to_station[CANDIDATES];
    kpi_place places[CANDIDATES];
    double weights[1 << PATTERN_BITS][KPI_OTHERS];
} neighbourhood;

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

static void learn_up_to(neighbourhood *around, size_t last)
{
    const kpi_process *process = around->process;
    const kpi_place *places = process->network->places;
    for (; around->known <= last; around->known++) {
        const size_t i = around->known, index = around->candidates[i].index;
        around->places[i] = places[index];
        kpi_covariances_to(&process->covariance, &places[index], around->places, i,
                           around->between[i]);
        around->between[i][i] =
            process->covariance.partial_sill + kpi_process_noise(process, index);
        kpi_covariances_to(&process->covariance, &places[index], &places[around->station], 1,
                           &around->to_station[i]);
    }
}

static void solve(const neighbourhood *around, kpi_local_system *system, double *weights)
{
    if (around->knows_means)
        kpi_local_simple(system, weights);
    else
        kpi_local_ordinary(system, around->process->covariance.partial_sill, weights);
}

static const double *weights_for(neighbourhood *around, uint64_t pattern, const uint8_t *chosen,
                                 size_t count)
{
    const size_t slot = (size_t)((pattern * 0x9E3779B97F4A7C15u) >> (64 - PATTERN_BITS));
    if (around->patterns[slot] != pattern) {
        kpi_local_system system;
        system.count = count;
        learn_up_to(around, chosen[count - 1]);
        for (size_t i = 0; i < count; i++) {
            for (size_t j = 0; j <= i; j++)
                system.matrix[i][j] = around->between[chosen[i]][chosen[j]];
            system.right[i] = around->to_station[chosen[i]];
        }
        solve(around, &system, around->weights[slot]);
        around->patterns[slot] = pattern;
    }
    return around->weights[slot];
}

static double estimate_from_afar(const neighbourhood *around, const kpi_series *series, size_t step)
{
    kpi_others others;
    kpi_weigh_others(around->process, around->station, series, step, &others);
    double sum = others.count ? 0 : NAN;
    for (size_t i = 0; i < others.count; i++)
        sum +=
            others.weights[i] * series->values[others.neighbours[i].index * series->steps + step];
    return sum;
}

static void note_gap(neighbourhood *around, const uint8_t *chosen, const double *weights,
                     size_t count)
{
    around->gaps++;
    around->on_mean++;
    for (size_t i = 0; i < count; i++) {
        around->weight_sums[chosen[i]] += weights[i];
        around->reports[chosen[i]]++;
        around->on_mean -= weights[i];
    }
}

static double estimate(neighbourhood *around, const kpi_series *series, size_t step, double mean)
{
    uint64_t pattern = 0;
    uint8_t chosen[KPI_OTHERS];
    double values[KPI_OTHERS], sum = mean;
    size_t count = 0;
    for (size_t k = 0; k < around->count && count < KPI_OTHERS; k++) {
        values[count] = series->values[around->candidates[k].index * series->steps + step];
        chosen[count] = (uint8_t)k;
        const bool present = !isnan(values[count]);
        pattern |= (uint64_t)present << k;
        count += present;
    }
    if (!around->knows_means &&
        (count == 0 || (count < FEWEST_OTHERS && around->count == CANDIDATES)))
        return estimate_from_afar(around, series, step);
    if (count == 0)
        return mean;
    const double *weights = weights_for(around, pattern, chosen, count);
    for (size_t i = 0; i < count; i++)
        sum += weights[i] * (values[i] - mean);
    if (isnan(series->values[around->station * series->steps + step]))
        note_gap(around, chosen, weights, count);
    return sum;
}

static kpi_reliance sum_up(const neighbourhood *around)
{
    kpi_reliance reliance = {.count = KPI_LESSER(around->count, KPI_RELIED_ON),
                             .on_mean = (float)(around->on_mean / fmax(around->gaps, 1))};
    for (size_t k = 0; k < reliance.count; k++) {
        reliance.stations[k] = around->candidates[k].index;
        reliance.weights[k] = (float)(around->weight_sums[k] / fmax(around->reports[k], 1));
    }
    return reliance;
}

void kpi_reliance_scale(kpi_reliance *reliance, double gain, double leverage)
{
    for (size_t k = 0; k < reliance->count; k++)
        reliance->weights[k] *= (float)gain;
    reliance->on_mean = (float)(1 - gain * (1 - reliance->on_mean));
    reliance->on_any = (float)(leverage * reliance->on_mean);
}

double kpi_reliance_on(const kpi_reliance *reliance, size_t station)
{
    for (size_t k = 0; k < reliance->count; k++) {
        if (reliance->stations[k] == station)
            return reliance->on_any + reliance->weights[k];
    }
    return reliance->on_any;
}

kpi_status kpi_krige_from_others(const kpi_process *process, size_t station,
                                 const kpi_series *series, bool knows_means, double *estimates,
                                 kpi_reliance *reliance, kpi_error *error)
{
    neighbourhood *around = malloc(sizeof *around);
    if (!around)
        return KPI_NO_MEMORY(error);
    memset(around, 0, offsetof(neighbourhood, between)); /* the tables after it are large */
    const kpi_exclusion itself = {.index = station};
    around->process = process;
    around->station = station;
    around->knows_means = knows_means;
    around->count = kpi_tree_nearest(&process->network->tree, &process->network->places[station],
                                     &itself, CANDIDATES, around->candidates);
    for (size_t step = 0; step < series->steps; step++)
        estimates[step] = estimate(around, series, step, knows_means ? estimates[step] : 0);
    if (reliance)
        *reliance = sum_up(around);
    free(around);
    return KPI_OK;
}
