#include "fit/kriging/from_neighbours.h"

#include "base/status.h"
#include "fit/kriging/local_system.h"

#define CANDIDATES 64 /* a bit each */
#define PATTERN_BITS 9

/* With fewer than this among the candidates, the search goes on through the whole network. */
#define FEWEST_OTHERS 6

/* The same few sets of reporting neighbours come up again and again, so their weights are kept. */
typedef struct {
    const kpi_field *field;
    size_t station, count;
    kpi_neighbour candidates[CANDIDATES];
    size_t known; /* candidates whose covariances have been worked out */
    double between[CANDIDATES][CANDIDATES], to_station[CANDIDATES];
    uint64_t patterns[1 << PATTERN_BITS];
    double weights[1 << PATTERN_BITS][KPI_OTHERS];
} neighbourhood;

void kpi_weigh_others(const kpi_field *field, size_t station, const kpi_series *gaps, size_t step,
                      kpi_others *others)
{
    const kpi_place *place = &field->network->places[station];
    const kpi_exclusion absent = {station, gaps ? gaps->values + step : NULL,
                                  gaps ? gaps->steps : 0};
    kpi_local_system system;
    others->count =
        kpi_tree_nearest(&field->network->tree, place, &absent, KPI_OTHERS, others->neighbours);
    kpi_local_fill(&system, field, place, others->neighbours, others->count);
    others->variance = kpi_local_ordinary(&system, field->covariance.partial_sill, others->weights);
}

static void learn_up_to(neighbourhood *around, size_t last)
{
    const kpi_field *field = around->field;
    const kpi_place *places = field->network->places;
    for (; around->known <= last; around->known++) {
        const size_t i = around->known, index = around->candidates[i].index;
        for (size_t j = 0; j < i; j++)
            around->between[i][j] = kpi_covariance_between(&field->covariance, &places[index],
                                                           &places[around->candidates[j].index]);
        around->between[i][i] = field->covariance.partial_sill + kpi_field_noise(field, index);
        around->to_station[i] =
            kpi_covariance_between(&field->covariance, &places[index], &places[around->station]);
    }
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
        kpi_local_ordinary(&system, around->field->covariance.partial_sill, around->weights[slot]);
        around->patterns[slot] = pattern;
    }
    return around->weights[slot];
}

static double estimate_from_afar(const neighbourhood *around, const kpi_series *series, size_t step)
{
    kpi_others others;
    kpi_weigh_others(around->field, around->station, series, step, &others);
    double sum = others.count ? 0 : NAN;
    for (size_t i = 0; i < others.count; i++)
        sum +=
            others.weights[i] * series->values[others.neighbours[i].index * series->steps + step];
    return sum;
}

static double estimate(neighbourhood *around, const kpi_series *series, size_t step)
{
    uint64_t pattern = 0;
    uint8_t chosen[KPI_OTHERS];
    double values[KPI_OTHERS], sum = 0;
    size_t count = 0;
    for (size_t k = 0; k < around->count && count < KPI_OTHERS; k++) {
        values[count] = series->values[around->candidates[k].index * series->steps + step];
        chosen[count] = (uint8_t)k;
        const bool present = !isnan(values[count]);
        pattern |= (uint64_t)present << k;
        count += present;
    }
    if (count == 0 || (count < FEWEST_OTHERS && around->count == CANDIDATES))
        return estimate_from_afar(around, series, step);
    const double *weights = weights_for(around, pattern, chosen, count);
    for (size_t i = 0; i < count; i++)
        sum += weights[i] * values[i];
    return sum;
}

kpi_status kpi_krige_from_others(const kpi_field *field, size_t station, const kpi_series *series,
                                 double *estimates, kpi_error *error)
{
    neighbourhood *around = malloc(sizeof *around);
    if (!around)
        return KPI_NO_MEMORY(error);
    const kpi_exclusion itself = {.index = station};
    around->field = field;
    around->station = station;
    around->known = 0;
    around->count = kpi_tree_nearest(&field->network->tree, &field->network->places[station],
                                     &itself, CANDIDATES, around->candidates);
    for (size_t slot = 0; slot < 1 << PATTERN_BITS; slot++)
        around->patterns[slot] = 0;
    for (size_t step = 0; step < series->steps; step++)
        estimates[step] = estimate(around, series, step);
    free(around);
    return KPI_OK;
}
