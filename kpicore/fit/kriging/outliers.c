/* Suspects the stations with the largest residuals, and asks whether their neighbours do better
 * without. */
#include "fit/kriging/outliers.h"

#include "base/status.h"

#define FEWEST_STATIONS 10      /* among fewer, none can be called the odd one */
#define STATIONS_PER_OUTLIER 25 /* more would be a feature of the field */
#define MOST_TRIED 64           /* bounds the time on a large network */

/* Of the median station's mean squared residual: five of its errors, which chance does not reach.
 */
#define SUSPECT_RATIO 25

/* A true peak has large residuals too, but its neighbours are not predicted better without it. A
 * faulty station on the network's edge can pass, since few lean on it. Milder tests catch those,
 * but also real summits, and raise the error at left-out stations by up to 3%. */
#define NEIGHBOURS_GAIN 0.5

typedef struct {
    double square;
    uint32_t station;
} ranked;

static int by_falling_square(const void *left, const void *right)
{
    const ranked *a = left, *b = right;
    if (a->square != b->square)
        return a->square < b->square ? 1 : -1;
    return (a->station > b->station) - (a->station < b->station);
}

typedef struct {
    const kpi_process *process;
    const kpi_filled_series *series;
    double *residuals; /* room for one station's */
    ranked *ranks;
} search;

/* Where the station is left out. */
static double mean_square(const search *job, size_t station)
{
    kpi_others others;
    kpi_weigh_others(job->process, station, &others);
    kpi_loo_residuals(job->series, station, &others, job->residuals);
    double sum = 0, count = 0;
    for (size_t step = 0; step < job->series->readings->steps; step++) {
        const double residual = job->residuals[step];
        sum += isnan(residual) ? 0 : residual * residual;
        count += !isnan(residual);
    }
    return sum / fmax(count, 1);
}

static kpi_status rank_station(void *context, size_t station, kpi_error *error)
{
    search own = *(const search *)context;
    own.residuals = KPI_NEW(double, own.series->readings->steps);
    if (!own.residuals)
        return KPI_NO_MEMORY(error);
    own.ranks[station] = (ranked){mean_square(&own, station), (uint32_t)station};
    free(own.residuals);
    return KPI_OK;
}

static double squares_around(const search *job, const kpi_others *around)
{
    double sum = 0;
    for (size_t i = 0; i < around->count; i++) {
        const size_t station = around->neighbours[i].index;
        if (!job->process->network->outliers[station])
            sum += mean_square(job, station);
    }
    return sum;
}

static bool try_without(const search *job, size_t station, bool *outliers)
{
    kpi_others around;
    kpi_weigh_others(job->process, station, &around);
    const double with = squares_around(job, &around);
    outliers[station] = true;
    outliers[station] = squares_around(job, &around) < (1 - NEIGHBOURS_GAIN) * with;
    return outliers[station];
}

static void try_the_worst(const search *job, bool *outliers)
{
    const size_t count = job->process->network->count;
    const ranked *ranks = job->ranks;
    qsort(job->ranks, count, sizeof *ranks, by_falling_square);
    const double bar = SUSPECT_RATIO * ranks[count / 2].square;
    size_t left = 1 + count / STATIONS_PER_OUTLIER;
    for (size_t k = 0; bar > 0 && left > 0 && k < MOST_TRIED && ranks[k].square > bar; k++) {
        if (mean_square(job, ranks[k].station) > bar)
            left -= try_without(job, ranks[k].station, outliers);
    }
}

kpi_status kpi_find_outliers(const kpi_process *process, const kpi_filled_series *series,
                             bool *outliers, kpi_error *error)
{
    if (process->network->count < FEWEST_STATIONS || process->network->error_variances ||
        kpi_is_skewed_amount(series->readings, process->network->count))
        return KPI_OK;
    search job = {process, series, KPI_NEW(double, series->readings->steps),
                  KPI_NEW(ranked, process->network->count)};
    const kpi_status status =
        job.residuals && job.ranks
            ? kpi_for_each_station(process->network, rank_station, &job, error)
            : KPI_NO_MEMORY(error);
    if (status == KPI_OK)
        try_the_worst(&job, outliers);
    free(job.residuals);
    free(job.ranks);
    return status;
}
