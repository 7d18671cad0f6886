/* One wet reading cannot be told from a cloudburst, so rain is judged by runs. */
#include "fit/screening/gauge_faults.h"

#include "base/status.h"
#include "fit/screening/buddies.h"

#define WIDESPREAD 0.75 /* the share of the neighbours that are wet when it rains all around */

/* A total has this many times the wettest neighbour's amount, and lies within this factor of the
 * neighbours' sum over the steps that it would cover. */
#define TOTAL_FACTOR 2.0
#define FEWEST_SILENT 2

/* Times the most that any other gauge ever caught, in a series with so many wet readings a gauge.
 */
#define BEYOND_RECORD 3.0
#define WET_READINGS_FOR_RECORD 30

typedef struct {
    double dry_chance; /* of staying dry through a spell of widespread rain */
    double highest, wet_count;
} history;

typedef struct {
    const kpi_screening *task;
    history *histories;
    double dry_chance;
    double records[2]; /* the two highest of the gauges' highest readings; infinite if unknown */
} screening;

/* Successive steps of widespread rain are one spell, and count once. */
static bool starts_spell(const kpi_buddy_check *check, bool *in_spell)
{
    const bool was_in_spell = *in_spell;
    *in_spell = check->wet_share >= WIDESPREAD;
    return *in_spell && !was_in_spell;
}

static kpi_status learn_history(void *context, size_t station, kpi_error *error)
{
    (void)error;
    const screening *job = context;
    const kpi_series *series = job->task->series;
    const double *row = series->values + station * series->steps;
    history own = {0};
    kpi_buddies buddies;
    double spells = 0, dry = 0;
    bool in_spell = false;
    kpi_find_buddies(&buddies, job->task->process, series, NULL, station);
    for (size_t step = 0; step < series->steps; step++) {
        if (isnan(row[step]))
            continue;
        const kpi_buddy_check check = kpi_ask_buddies(&buddies, step);
        const bool is_new = starts_spell(&check, &in_spell);
        spells += is_new;
        dry += is_new && row[step] == 0;
        own.highest = KPI_GREATER(own.highest, row[step]);
        own.wet_count += row[step] > 0;
    }
    own.dry_chance = (dry + 1) / (spells + 2);
    job->histories[station] = own;
    return KPI_OK;
}

static void pool_histories(screening *job, double *sorted)
{
    const size_t stations = job->task->process->network->count;
    for (size_t station = 0; station < stations; station++)
        sorted[station] = job->histories[station].dry_chance;
    job->dry_chance = kpi_sorted_quantile(sorted, stations, 0.5);
    double wet_count = 0;
    for (size_t station = 0; station < stations; station++) {
        sorted[station] = job->histories[station].highest;
        wet_count += job->histories[station].wet_count / (double)stations;
    }
    const double highest = kpi_sorted_quantile(sorted, stations, 1);
    job->records[0] = wet_count < WET_READINGS_FOR_RECORD ? INFINITY : highest;
    job->records[1] = wet_count < WET_READINGS_FOR_RECORD ? INFINITY : sorted[stations - 2];
}

/* What a gauge has left out since its last wet reading. */
typedef struct {
    size_t first, last; /* the steps of widespread rain at which it was dry */
    double spells;
    bool in_spell;
    double silent, missed; /* its last run of gaps, and the neighbours' rain in that */
} arrears;

static void close_dry_run(const screening *job, const arrears *owed, const double *row,
                          uint8_t *faults)
{
    if (owed->spells * log(job->dry_chance) > log(KPI_RUN_CHANCE))
        return;
    for (size_t step = owed->first; step <= owed->last; step++)
        faults[step] = isnan(row[step]) ? KPI_SOUND : KPI_BLOCKED;
}

static bool is_total(const arrears *owed, const kpi_buddy_check *check, double reading)
{
    const double sum = owed->missed + check->estimate;
    return owed->silent >= FEWEST_SILENT && reading > TOTAL_FACTOR * check->high &&
           owed->missed > check->estimate && reading < TOTAL_FACTOR * sum &&
           sum < TOTAL_FACTOR * reading;
}

static void test_station(const void *context, size_t station, const kpi_verdicts *verdicts,
                         double *room)
{
    (void)room;
    const screening *job = context;
    const kpi_series *series = job->task->series;
    const double *row = series->values + station * series->steps;
    const double record = job->records[job->histories[station].highest == job->records[0]];
    uint8_t *faults = verdicts->faults;
    kpi_buddies buddies;
    arrears owed = {0};
    kpi_find_buddies(&buddies, job->task->process, series, NULL, station);
    for (size_t step = 0; step < series->steps; step++) {
        const kpi_buddy_check check = kpi_ask_buddies(&buddies, step);
        verdicts->estimates[step] = check.estimate;
        if (isnan(row[step])) {
            owed.silent++;
            owed.missed += check.estimate;
        } else if (row[step] > 0) {
            close_dry_run(job, &owed, row, faults);
            if (is_total(&owed, &check, row[step]))
                faults[step] = KPI_ACCUMULATED;
            else if (row[step] > BEYOND_RECORD * record)
                faults[step] = KPI_SPIKE;
            owed = (arrears){0};
        } else {
            const bool is_new = starts_spell(&check, &owed.in_spell);
            owed.first = owed.spells == 0 ? step : owed.first;
            owed.last = owed.in_spell ? step : owed.last;
            owed.spells += is_new;
            owed.silent = owed.missed = 0;
        }
    }
    close_dry_run(job, &owed, row, faults);
}

kpi_status kpi_screen_gauges(const kpi_screening *task, kpi_error *error)
{
    const kpi_network *network = task->process->network;
    screening job = {.task = task, .histories = KPI_NEW(history, network->count)};
    double *sorted = KPI_NEW(double, network->count);
    kpi_status status = job.histories && sorted
                            ? kpi_for_each_station(network, learn_history, &job, error)
                            : KPI_NO_MEMORY(error);
    if (status == KPI_OK) {
        pool_histories(&job, sorted);
        status = kpi_test_stations(task, test_station, &job, error);
    }
    free(job.histories);
    free(sorted);
    return status;
}
