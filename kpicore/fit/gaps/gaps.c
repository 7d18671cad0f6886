/* The stages of filling gaps. A value is its station's offset plus an anomaly, and only anomalies
 * are kriged. So an estimate does not shift when a neighbour that always reads high drops out. */
#include "fit/gaps/gaps.h"

#include "base/status.h"
#include "fit/gaps/miss_history.h"
#include "fit/gaps/neighbour_regression.h"

/* A station's variance counts as much as the network's at so many readings, where it is known to
 * about a half. */
#define READINGS_FOR_OWN_VARIANCE 10

typedef struct {
    double count;    /* of its misses */
    double mean;     /* of its misses, which are against its offset */
    double variance; /* around that mean */
    double usual;    /* how far its level lies from the one that its neighbours suggest */
} station_record;

typedef struct {
    const kpi_process *process;
    kpi_series series; /* has times only where they may be used */
    bool own_history;
    double *estimates; /* of the anomalies at every step, until they become the result */
    double *work;      /* by turns the anomalies, and the misses less their station's mean */
    double *variances;
    kpi_shared_level shared; /* empty without own_history */
    kpi_reliance *reliances; /* NULL where there is no regression */
    station_record *records;
    kpi_history history;
    double optimism;
    double usual_variance, miss_variance; /* pooled over the stations */
} filling;

static kpi_status for_each_station(filling *job, kpi_item_work work, kpi_error *error)
{
    return kpi_for_each_station(job->process->network, work, job, error);
}

static double anomaly(const filling *job, size_t station, size_t step)
{
    const double value = job->series.values[station * job->series.steps + step];
    return job->shared.offsets ? value - job->shared.offsets[station] : value;
}

static kpi_status krige_station(void *context, size_t station, kpi_error *error)
{
    const filling *job = context;
    const kpi_series anomalies = {job->series.steps, NULL, job->work};
    double *estimates = job->estimates + station * anomalies.steps;
    for (size_t step = 0; job->series.times && step < anomalies.steps; step++)
        estimates[step] = kpi_level_without(&job->shared, step, anomaly(job, station, step));
    return kpi_krige_from_others(job->process, station, &anomalies, job->series.times != NULL,
                                 estimates, job->reliances ? &job->reliances[station] : NULL,
                                 error);
}

/* The share of the kriged departures from the level that comes true. It is near 1 unless the steps
 * have too few readings to tell a variogram. */
static double find_gain(const filling *job)
{
    const size_t steps = job->series.steps;
    double products = 0, squares = 0;
    for (size_t station = 0, cell = 0; station < job->process->network->count; station++) {
        for (size_t step = 0; step < steps; step++, cell++) {
            if (isnan(job->work[cell]))
                continue;
            const double level = kpi_level_without(&job->shared, step, job->work[cell]);
            products += (job->estimates[cell] - level) * (job->work[cell] - level);
            squares += (job->estimates[cell] - level) * (job->estimates[cell] - level);
        }
    }
    return squares > 0 ? fmin(fmax(products / squares, 0), 1) : 0;
}

static void apply_gain(const filling *job, double gain)
{
    const size_t stations = job->process->network->count, steps = job->series.steps;
    double leverage = 0;
    for (size_t step = 0; step < steps; step++)
        leverage += job->shared.leverages[step] / (double)steps;
    for (size_t station = 0, cell = 0; station < stations; station++) {
        for (size_t step = 0; step < steps; step++, cell++) {
            const double level = kpi_level_without(&job->shared, step, job->work[cell]);
            job->estimates[cell] = level + gain * (job->estimates[cell] - level);
        }
        if (job->reliances)
            kpi_reliance_scale(&job->reliances[station], gain, leverage);
    }
}

static kpi_status krige_anomalies(filling *job, kpi_error *error)
{
    const size_t stations = job->process->network->count, steps = job->series.steps;
    if (job->own_history)
        KPI_TRY(kpi_shared_level_fit(&job->shared, &job->series, stations, error));
    for (size_t station = 0; station < stations; station++) {
        for (size_t step = 0; step < steps; step++)
            job->work[station * steps + step] = anomaly(job, station, step);
    }
    KPI_TRY(for_each_station(job, krige_station, error));
    if (job->series.times)
        apply_gain(job, find_gain(job));
    return KPI_OK;
}

static double usual_miss(const filling *job, size_t station, double mean_miss)
{
    const double *offsets = job->shared.offsets;
    kpi_others others;
    kpi_weigh_others(job->process, station, &(kpi_series){1, NULL, offsets}, 0, &others);
    double usual = (isnan(offsets[station]) ? 0 : offsets[station]) + mean_miss;
    for (size_t i = 0; i < others.count; i++)
        usual -= others.weights[i] * offsets[others.neighbours[i].index];
    return usual;
}

static kpi_status record_misses(void *context, size_t station, kpi_error *error)
{
    (void)error;
    const filling *job = context;
    const size_t steps = job->series.steps;
    station_record record = {0};
    double *misses = job->work + station * steps;
    for (size_t step = 0; step < steps; step++) {
        misses[step] = anomaly(job, station, step) - job->estimates[station * steps + step];
        record.mean += isnan(misses[step]) ? 0 : misses[step];
        record.count += !isnan(misses[step]);
    }
    record.mean /= fmax(record.count, 1);
    for (size_t step = 0; step < steps; step++) {
        misses[step] -= record.mean;
        record.variance += isnan(misses[step]) ? 0 : misses[step] * misses[step];
    }
    record.variance *= job->optimism / fmax(record.count - 1, 1);
    record.usual = job->shared.offsets ? usual_miss(job, station, record.mean) : record.mean;
    job->records[station] = record;
    return KPI_OK;
}

static kpi_status study_misses(filling *job, kpi_error *error)
{
    const kpi_series misses = {job->series.steps, job->series.times, job->work};
    KPI_TRY(for_each_station(job, record_misses, error));
    kpi_history_free(&job->history);
    return kpi_history_learn(&job->history, &misses, job->process->network->count, error);
}

/* Turns a station's misses back into its anomalies, with first estimates in the gaps. */
static kpi_status complete_station(void *context, size_t station, kpi_error *error)
{
    const filling *job = context;
    const size_t steps = job->series.steps;
    double *row = job->work + station * steps, *expected = KPI_NEW(double, steps);
    if (!expected)
        return KPI_NO_MEMORY(error);
    kpi_history_add(&job->history, row, expected);
    for (size_t step = 0; step < steps; step++)
        row[step] = job->estimates[station * steps + step] + job->records[station].mean +
                    (isnan(row[step]) ? expected[step] : row[step]);
    free(expected);
    return KPI_OK;
}

static kpi_status regress(filling *job, kpi_error *error)
{
    const kpi_regression regression = {.network = job->process->network,
                                       .readings = &job->series,
                                       .shared = &job->shared,
                                       .reliances = job->reliances,
                                       .completed = job->work,
                                       .persistence = fmax(job->history.correlations[1], 0)};
    KPI_TRY(for_each_station(job, complete_station, error));
    KPI_TRY(kpi_regress_on_neighbours(&regression, job->estimates, &job->optimism, error));
    return study_misses(job, error);
}

/* The variance of the mean of a station's misses. */
static double chance_variance(const filling *job, const station_record *record)
{
    return job->miss_variance / fmax(record->count / job->history.memory, 1);
}

static void pool_records(filling *job)
{
    const station_record *end = job->records + job->process->network->count;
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
    const size_t steps = job->series.steps;
    const station_record *record = &job->records[station];
    const double *values = job->series.values + station * steps;
    double *row = job->estimates + station * steps, *misses = job->work + station * steps;
    const double doubt = 1 - trust_in(job, record), chance = doubt * record->usual;
    double offset = record->mean - chance;
    if (job->shared.offsets && !isnan(job->shared.offsets[station]))
        offset += job->shared.offsets[station];
    for (size_t step = 0; step < steps; step++)
        misses[step] += chance;
    const double unexplained = kpi_history_add(&job->history, misses, row);
    for (size_t step = 0; step < steps; step++)
        row[step] = isnan(values[step]) ? row[step] + offset : values[step];
    const double own = record->count / (record->count + READINGS_FOR_OWN_VARIANCE);
    if (job->variances)
        job->variances[station] =
            unexplained *
            (own * record->variance + (1 - own) * job->miss_variance + doubt * job->usual_variance);
    return KPI_OK;
}

static kpi_status fill(filling *job, kpi_error *error)
{
    KPI_TRY(krige_anomalies(job, error));
    KPI_TRY(study_misses(job, error));
    if (job->reliances)
        KPI_TRY(regress(job, error));
    pool_records(job);
    return for_each_station(job, fill_station, error);
}

kpi_status kpi_fill_gaps(const kpi_process *process, const kpi_series *series, bool own_history,
                         double *filled, double *variances, kpi_error *error)
{
    const size_t stations = process->network->count, steps = series->steps;
    const bool has_times = own_history && series->times && steps > 1;
    const bool regresses = has_times && steps >= KPI_FEWEST_STEPS_TO_REGRESS;
    filling job = {.process = process,
                   .series = {steps, has_times ? series->times : NULL, series->values},
                   .own_history = own_history,
                   .work = kpi_allocate(stations * steps, sizeof(double)),
                   .reliances = regresses ? KPI_NEW(kpi_reliance, stations) : NULL,
                   .records = KPI_NEW(station_record, stations),
                   .optimism = 1};
    job.estimates = filled;
    job.variances = variances;
    const kpi_status status = job.work && job.records && (job.reliances || !regresses)
                                  ? fill(&job, error)
                                  : KPI_NO_MEMORY(error);
    free(job.work);
    free(job.reliances);
    free(job.records);
    kpi_shared_level_free(&job.shared);
    kpi_history_free(&job.history);
    return status;
}
