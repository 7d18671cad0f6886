/* Picks the steps, and copies them. */
#include "fit/analysis/step_sample.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/gaps/two_way.h"
#include "fit/kriging/variogram_choice.h"

#include <string.h>

/* Fewer stand too far apart to tell a nugget from a range. */
#define FEWEST_READINGS_A_GROUP 12

/* Two days of hours or four years of months. More change the variogram little, and cost time. */
#define USUAL_STEPS 48

/* A radar earns its keep in a few heavy showers, which so few steps would miss. This many cells
 * add about a second. */
#define WIDE_CELLS 40000

typedef struct {
    size_t count;
    double first;
    bool varies;
} step_summary;

static size_t merit(const step_summary *step)
{
    return step->varies ? step->count : 0;
}

/* From each stretch of the series, takes the step with the most readings that is not constant. */
static kpi_status choose_steps(kpi_step_sample *sample, const kpi_series *series, size_t stations,
                               kpi_error *error)
{
    step_summary *summaries = KPI_NEW(step_summary, series->steps);
    if (!summaries)
        return KPI_NO_MEMORY(error);
    for (size_t station = 0; station < stations; station++) {
        for (size_t step = 0; step < series->steps; step++) {
            const double value = series->values[station * series->steps + step];
            step_summary *summary = &summaries[step];
            if (isnan(value))
                sample->gap_count++;
            else if (summary->count++ == 0)
                summary->first = value;
            else
                summary->varies |= value != summary->first;
        }
    }
    const size_t count = sample->count;
    for (size_t k = 0; k < count; k++) {
        const size_t from = k * series->steps / count,
                     length = (k + 1) * series->steps / count - from;
        /* An irregular start keeps the choice from locking onto one hour of the day. */
        const size_t start = (size_t)(fmod((double)k * 0.6180339887, 1) * (double)length);
        size_t best = from + start;
        for (size_t i = 1; i < length; i++) {
            const size_t step = from + (start + i) % length;
            best = merit(&summaries[step]) > merit(&summaries[best]) ? step : best;
        }
        sample->steps[k] = best;
    }
    free(summaries);
    return KPI_OK;
}

static void copy_steps(const kpi_step_sample *sample, const double *values, size_t steps,
                       size_t stations, double *readings)
{
    for (size_t cell = 0; cell < stations * sample->count; cell++)
        readings[cell] = values[cell / sample->count * steps + sample->steps[cell % sample->count]];
}

static bool is_thin(const kpi_step_sample *sample, const kpi_network *network,
                    const double *readings)
{
    double count = 0;
    for (size_t cell = 0; cell < network->count * sample->count; cell++)
        count += isnan(readings[cell]) ? 0 : 1 / (double)sample->count;
    return 2 * count < (double)network->count &&
           count < FEWEST_READINGS_A_GROUP * (double)kpi_network_group_count(network);
}

kpi_status kpi_step_sample_take(kpi_step_sample *sample, size_t stations, const kpi_series *fields,
                                size_t field_count, bool is_wide, kpi_error *error)
{
    const size_t steps = fields->steps;
    const size_t affordable = KPI_LESSER(WIDE_CELLS / stations, KPI_MOST_SAMPLED_STEPS);
    const size_t wanted = is_wide ? KPI_GREATER(affordable, USUAL_STEPS) : USUAL_STEPS;
    *sample = (kpi_step_sample){.count = KPI_LESSER(steps, wanted)};
    const size_t cells = stations * sample->count;
    KPI_TRY(choose_steps(sample, fields, stations, error));
    for (size_t f = 0; f < field_count; f++) {
        double *readings = sample->readings[f] = KPI_NEW(double, 3 * cells);
        if (!readings)
            return KPI_NO_MEMORY(error);
        sample->filled[f] = readings + cells;
        sample->residuals[f] = readings + 2 * cells;
        copy_steps(sample, fields[f].values, steps, stations, readings);
        memcpy(sample->filled[f], readings, cells * sizeof *readings);
    }
    return KPI_OK;
}

/* Stations that are read on days of their own can be compared only through the whole series. Their
 * estimates then stand for the lasting field, which is all that the readings tell of the map. */
void kpi_step_sample_fill(kpi_step_sample *sample, size_t field, const kpi_network *network,
                          const kpi_series *filled)
{
    copy_steps(sample, filled->values, filled->steps, network->count, sample->filled[field]);
    if (is_thin(sample, network, sample->readings[field]))
        copy_steps(sample, filled->values, filled->steps, network->count, sample->readings[field]);
}

static kpi_status fit_to_anomalies(const kpi_step_sample *sample, const kpi_two_way *means,
                                   double *anomalies, kpi_process *passing, kpi_error *error)
{
    const kpi_network *network = passing->network;
    const kpi_series series = {sample->count, NULL, anomalies};
    kpi_variogram_request request;
    kpi_variogram variogram;
    double evidence;
    for (size_t cell = 0; cell < network->count * sample->count; cell++)
        anomalies[cell] =
            kpi_anomaly(means, cell / sample->count, sample->steps[cell % sample->count]);
    KPI_TRY(kpi_variogram_parse(NULL, &request, error));
    request.fixed.ratio = 1;
    KPI_TRY(kpi_select_variogram(network, &request, &series, anomalies, NULL, &variogram, &evidence,
                                 error));
    *passing = kpi_process_of(network, &variogram);
    return KPI_OK;
}

kpi_status kpi_fit_passing(const kpi_step_sample *sample, const kpi_series *series,
                           bool is_proportional, kpi_process *passing, kpi_error *error)
{
    kpi_two_way means = {.series = series, .count = passing->network->count};
    double *anomalies = kpi_allocate(means.count * sample->count, sizeof(double));
    kpi_status status =
        anomalies ? kpi_two_way_fit(&means, is_proportional, error) : KPI_NO_MEMORY(error);
    if (status == KPI_OK)
        status = fit_to_anomalies(sample, &means, anomalies, passing, error);
    kpi_two_way_free(&means);
    free(anomalies);
    return status;
}

void kpi_step_sample_free(kpi_step_sample *sample)
{
    for (size_t f = 0; f < KPI_MAX_FIELDS; f++)
        free(sample->readings[f]);
}
