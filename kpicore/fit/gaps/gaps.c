#include "fit/gaps/gaps.h"

#include "base/parallel.h"
#include "base/status.h"
#include "fit/gaps/miss_history.h"
#include "fit/kriging/from_neighbours.h"

#define OFFSET_ROUNDS 4
#define SLOPE_NEIGHBOURS 4

typedef struct {
    double count;    /* of its misses */
    double mean;     /* of its misses, which are against its offset */
    double variance; /* around that mean */
    double usual;    /* how far its level lies from the one that its neighbours suggest */
} station_record;

/* A value is slope(step) x height + offset(station) + anomaly, and only anomalies are kriged. So an
 * estimate does not shift when a neighbour that always reads high drops out. */
typedef struct {
    const kpi_field *field;
    const kpi_series *series;
    bool own_history;
    double *filled;
    double *slopes, *step_sums, *step_counts;
    double *offsets;   /* NaN for a station without readings */
    double *anomalies; /* later the misses, less their station's mean */
    station_record *records;
    kpi_history history;
    double usual_variance, miss_variance; /* pooled over the stations */
} filling;

/* From differences between neighbours, which no regional trend disturbs. */
static void find_slopes(filling *job)
{
    const kpi_network *network = job->field->network;
    const size_t steps = job->series->steps;
    double all_products = 0, all_squares = 0;
    for (size_t a = 0; a < network->count; a++) {
        kpi_neighbour found[SLOPE_NEIGHBOURS];
        const kpi_exclusion itself = {.index = a};
        const size_t count =
            kpi_tree_nearest(&network->tree, &network->places[a], &itself, SLOPE_NEIGHBOURS, found);
        for (size_t k = 0; k < count; k++) {
            const size_t b = found[k].index;
            const double rise = network->heights[a] - network->heights[b];
            for (size_t step = 0; step < steps; step++) {
                const double change =
                    job->series->values[a * steps + step] - job->series->values[b * steps + step];
                job->step_sums[step] += isnan(change) ? 0 : change * rise;
                job->step_counts[step] += isnan(change) ? 0 : rise * rise;
            }
        }
    }
    for (size_t step = 0; step < steps; step++) {
        all_products += job->step_sums[step] / (double)steps;
        all_squares += job->step_counts[step] / (double)steps;
    }
    for (size_t step = 0; step < steps && all_squares > 0; step++) /* a thin step leans on all */
        job->slopes[step] = (job->step_sums[step] + 0.1 * all_products) /
                            (job->step_counts[step] + 0.1 * all_squares);
}

static double height_effect(const filling *job, size_t station, size_t step)
{
    const double *heights = job->field->network->heights;
    return heights ? job->slopes[step] * heights[station] : 0;
}

/* One round of fitting a level for each step and an offset for each station. */
static void improve_offsets(filling *job)
{
    const size_t stations = job->field->network->count, steps = job->series->steps;
    double *levels = job->step_sums;
    for (size_t step = 0; step < steps; step++)
        levels[step] = job->step_counts[step] = 0;
    for (size_t station = 0; station < stations; station++) {
        const double *row = job->anomalies + station * steps;
        for (size_t step = 0; step < steps; step++) {
            levels[step] += isnan(row[step]) ? 0 : row[step] - job->offsets[station];
            job->step_counts[step] += !isnan(row[step]);
        }
    }
    for (size_t step = 0; step < steps; step++)
        levels[step] /= job->step_counts[step];
    for (size_t station = 0; station < stations; station++) {
        const double *row = job->anomalies + station * steps;
        double sum = 0, count = 0;
        for (size_t step = 0; step < steps; step++) {
            sum += isnan(row[step]) ? 0 : row[step] - levels[step];
            count += !isnan(row[step]);
        }
        job->offsets[station] = count > 0 ? sum / count : NAN;
    }
}

static void find_anomalies(filling *job)
{
    const size_t stations = job->field->network->count, steps = job->series->steps;
    if (job->field->network->heights)
        find_slopes(job);
    for (size_t station = 0; station < stations; station++) {
        for (size_t step = 0, cell = station * steps; step < steps; step++, cell++)
            job->anomalies[cell] = job->series->values[cell] - height_effect(job, station, step);
    }
    for (int round = 0; job->own_history && round < OFFSET_ROUNDS; round++)
        improve_offsets(job);
    for (size_t station = 0; station < stations; station++) {
        for (size_t step = 0; step < steps; step++)
            job->anomalies[station * steps + step] -= job->offsets[station];
    }
}

static kpi_status krige_station(void *context, size_t station, kpi_error *error)
{
    const filling *job = context;
    const kpi_series anomalies = {job->series->steps, NULL, job->anomalies};
    return kpi_krige_from_others(job->field, station, &anomalies,
                                 job->filled + station * anomalies.steps, error);
}

static kpi_status record_misses(void *context, size_t station, kpi_error *error)
{
    (void)error;
    const filling *job = context;
    const size_t steps = job->series->steps;
    station_record *record = &job->records[station];
    double *misses = job->anomalies + station * steps;
    for (size_t step = 0; step < steps; step++) {
        misses[step] -= job->filled[station * steps + step];
        record->mean += isnan(misses[step]) ? 0 : misses[step];
        record->count += !isnan(misses[step]);
    }
    record->mean /= fmax(record->count, 1);
    for (size_t step = 0; step < steps; step++) {
        misses[step] -= record->mean;
        record->variance += isnan(misses[step]) ? 0 : misses[step] * misses[step];
    }
    record->variance /= fmax(record->count - 1, 1);

    kpi_others others;
    const kpi_series offsets = {1, NULL, job->offsets};
    kpi_weigh_others(job->field, station, &offsets, 0, &others);
    record->usual = (isnan(job->offsets[station]) ? 0 : job->offsets[station]) + record->mean;
    for (size_t i = 0; i < others.count; i++)
        record->usual -= others.weights[i] * job->offsets[others.neighbours[i].index];
    return KPI_OK;
}

/* The variance of the mean of a station's misses. */
static double chance_variance(const filling *job, const station_record *record)
{
    return job->miss_variance / fmax(record->count / kpi_history_memory(&job->history), 1);
}

static void pool_records(filling *job)
{
    const station_record *end = job->records + job->field->network->count;
    double freedom = 0, stations = 0;
    for (const station_record *record = job->records; record < end; record++) {
        job->miss_variance += record->variance * fmax(record->count - 1, 0);
        freedom += fmax(record->count - 1, 0);
    }
    job->miss_variance /= fmax(freedom, 1);
    for (const station_record *record = job->records; record < end; record++) {
        if (record->count > 0) {
            job->usual_variance += record->usual * record->usual - chance_variance(job, record);
            stations++;
        }
    }
    job->usual_variance = fmax(job->usual_variance / fmax(stations, 1), 0);
}

/* The share of a station's usual miss that is more than chance. */
static double trust_in(const filling *job, const station_record *record)
{
    if (!job->own_history || record->count == 0 || job->usual_variance == 0)
        return 0;
    return job->usual_variance / (job->usual_variance + chance_variance(job, record));
}

static kpi_status fill_station(void *context, size_t station, kpi_error *error)
{
    (void)error;
    const filling *job = context;
    const size_t steps = job->series->steps;
    const station_record *record = &job->records[station];
    const double *values = job->series->values + station * steps;
    const double offset = (isnan(job->offsets[station]) ? 0 : job->offsets[station]) +
                          record->mean - (1 - trust_in(job, record)) * record->usual;
    double *row = job->filled + station * steps;
    for (size_t step = 0; step < steps; step++) {
        if (isnan(values[step]))
            row[step] +=
                offset + height_effect(job, station, step) +
                kpi_history_estimate(&job->history, job->anomalies + station * steps, step);
        else
            row[step] = values[step];
    }
    return KPI_OK;
}

static kpi_status fill(filling *job, double *variances, kpi_error *error)
{
    const kpi_network *network = job->field->network;
    const kpi_series misses = {job->series->steps, job->own_history ? job->series->times : NULL,
                               job->anomalies};
    find_anomalies(job);
    KPI_TRY(kpi_parallel(network->threads, network->count, krige_station, job, error));
    KPI_TRY(kpi_parallel(network->threads, network->count, record_misses, job, error));
    KPI_TRY(kpi_history_learn(&job->history, &misses, network->count, error));
    pool_records(job);
    for (size_t station = 0; variances && station < network->count; station++) {
        const station_record *record = &job->records[station];
        const double own = record->count / (record->count + 10);
        variances[station] = own * record->variance + (1 - own) * job->miss_variance +
                             (1 - trust_in(job, record)) * job->usual_variance;
    }
    return kpi_parallel(network->threads, network->count, fill_station, job, error);
}

kpi_status kpi_fill_gaps(const kpi_field *field, const kpi_series *series, bool own_history,
                         double *filled, double *variances, kpi_error *error)
{
    const size_t stations = field->network->count, steps = series->steps;
    filling job = {.field = field,
                   .series = series,
                   .own_history = own_history,
                   .filled = filled,
                   .slopes = KPI_NEW(double, steps),
                   .step_sums = KPI_NEW(double, steps),
                   .step_counts = KPI_NEW(double, steps),
                   .offsets = KPI_NEW(double, stations),
                   .anomalies = kpi_allocate(stations * steps, sizeof(double)),
                   .records = KPI_NEW(station_record, stations)};
    const kpi_status status = job.slopes && job.step_sums && job.step_counts && job.offsets &&
                                      job.anomalies && job.records
                                  ? fill(&job, variances, error)
                                  : KPI_NO_MEMORY(error);
    free(job.slopes);
    free(job.step_sums);
    free(job.step_counts);
    free(job.offsets);
    free(job.anomalies);
    free(job.records);
    kpi_history_free(&job.history);
    return status;
}
