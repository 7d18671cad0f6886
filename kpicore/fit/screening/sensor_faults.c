/* A reading is suspect if its leave-one-out residual is far beyond the station's usual ones, and no
 * neighbour reads alike. "Far" follows the network's own tails and the step's own scatter, so a
 * night of inversions passes. */
#include "fit/screening/sensor_faults.h"

#include "base/status.h"
#include "fit/gaps/two_way.h"
#include "fit/screening/buddies.h"

#define FEWEST_FOR_HISTORY 10 /* readings, to know a station's offset and scatter */
#define SAMPLED_READINGS 400  /* of a station, which fix its 99% point */

/* In standard deviations where residuals are normal, and more by as much as the usual station's
 * 99% point is beyond the normal one. */
#define SPIKE 8.0
#define STRAY 4.0 /* a reading of a stretch, or of a station without a history */
#define NORMAL_99 2.576
#define NORMAL_95 1.96
#define NORMAL_50 0.6745

/* A stretch has so many more stray readings than others, and outlasts any weather. */
#define FEWEST_STRAYS 10
#define SHORTEST_STRETCH (7 * 86400.0)

typedef struct {
    double count;       /* of readings that could be checked */
    double offset;      /* the median of the reading less its estimate */
    double scale, tail; /* the standard deviation by the median, and the 99% point in those */
    double wide_scale;  /* that by the 95% point, which a frost hollow raises */
    double spread;      /* the neighbours' usual one */
    double repeats;     /* the share of readings that equal the one before */
    double own_offset2; /* the square of the offset that the neighbours' do not suggest */
} history;

typedef struct {
    const kpi_screening *task;
    kpi_two_way means;
    history *histories, usual;
    double lowest, highest;
} screening;

static const double *row_of(const screening *job, size_t station)
{
    return job->task->series->values + station * job->task->series->steps;
}

/* How much more than usual the neighbours disagree. */
static double unrest(const kpi_buddy_check *check, const history *own)
{
    return own->spread > 0 && check->spread > own->spread ? check->spread / own->spread : 1;
}

static void summarise(history *own, const kpi_buddy_check *checks, const double *residuals,
                      size_t count)
{
    double sorted[SAMPLED_READINGS];
    for (size_t i = 0; i < count; i++)
        sorted[i] = checks[i].spread;
    own->spread = kpi_sorted_quantile(sorted, count, 0.5);
    for (size_t i = 0; i < count; i++)
        sorted[i] = residuals[i];
    own->offset = kpi_sorted_quantile(sorted, count, 0.5);
    for (size_t i = 0; i < count; i++)
        sorted[i] = fabs(residuals[i] - own->offset);
    own->scale = kpi_sorted_quantile(sorted, count, 0.5) / NORMAL_50;
    own->wide_scale = sorted[(count - 1) * 95 / 100] / NORMAL_95;
    for (size_t i = 0; i < count; i++)
        sorted[i] = fabs(residuals[i] - own->offset) / unrest(&checks[i], own);
    own->tail = own->scale > 0 ? kpi_sorted_quantile(sorted, count, 0.99) / own->scale : INFINITY;
    own->count = (double)count;
}

static kpi_status learn_history(void *context, size_t station, kpi_error *error)
{
    (void)error;
    const screening *job = context;
    const double *row = row_of(job, station);
    const size_t steps = job->task->series->steps;
    history *own = &job->histories[station];
    size_t readings = 0, count = 0, repeats = 0;
    for (size_t step = 0; step < steps; step++) {
        readings += !isnan(row[step]);
        repeats += step > 0 && row[step] == row[step - 1];
    }
    kpi_buddies buddies;
    kpi_buddy_check checks[SAMPLED_READINGS];
    double residuals[SAMPLED_READINGS];
    kpi_find_buddies(&buddies, job->task->process, job->task->series, job->means.offsets, station);
    for (size_t step = 0, due = 0; step < steps && count < SAMPLED_READINGS; step++) {
        if (isnan(row[step]) || readings == 0 || (due += SAMPLED_READINGS) < readings)
            continue;
        due %= readings;
        checks[count] = kpi_ask_buddies(&buddies, step);
        residuals[count] = row[step] - checks[count].estimate;
        count += !isnan(residuals[count]);
    }
    own->offset = buddies.offset;
    if (count >= FEWEST_FOR_HISTORY)
        summarise(own, checks, residuals, count);
    own->repeats = ((double)repeats + 1) / ((double)readings + 2);
    own->own_offset2 = (own->offset - buddies.offset) * (own->offset - buddies.offset);
    return KPI_OK;
}

static double median_of(const screening *job, size_t member, double *sorted)
{
    size_t count = 0;
    for (size_t station = 0; station < job->means.count; station++) {
        const history *own = &job->histories[station];
        sorted[count] = *(const double *)((const char *)own + member);
        count += own->count > 0;
    }
    return kpi_sorted_quantile(sorted, count, 0.5);
}

static void pool_histories(screening *job, double *sorted)
{
    history *usual = &job->usual;
    usual->scale = median_of(job, offsetof(history, scale), sorted);
    usual->tail = fmax(median_of(job, offsetof(history, tail), sorted) / NORMAL_99, 1);
    usual->repeats = median_of(job, offsetof(history, repeats), sorted);
    for (const history *own = job->histories; own < job->histories + job->means.count; own++) {
        usual->own_offset2 += own->own_offset2;
        usual->count += own->count > 0;
    }
    usual->own_offset2 /= fmax(usual->count, 1);
    job->lowest = INFINITY;
    job->highest = -INFINITY;
    for (size_t cell = 0; cell < job->means.count * job->task->series->steps; cell++) {
        const double value = job->task->series->values[cell];
        job->lowest = value < job->lowest ? value : job->lowest;
        job->highest = value > job->highest ? value : job->highest;
    }
}

/* One station's series under test. */
typedef struct {
    const screening *job;
    const double *readings;
    uint8_t *faults;
    double scale;
    double *estimates; /* NaN where there is none */
    double *strays;    /* residuals over the limit of a stray; 0 where a neighbour reads alike */
} record;

static void find_spikes(const record *test, const history *own, const kpi_buddies *buddies)
{
    const double limit = STRAY * test->job->usual.tail * test->scale;
    const double spike =
        own->count > 0 ? SPIKE / STRAY * fmax(own->wide_scale / test->scale, 1) : 1;
    for (size_t step = 0; step < test->job->task->series->steps; step++) {
        const double reading = test->readings[step];
        test->estimates[step] = test->strays[step] = NAN;
        if (isnan(reading))
            continue;
        const kpi_buddy_check check = kpi_ask_buddies(buddies, step);
        const double estimate = test->estimates[step] = check.estimate + own->offset;
        const double anomaly = reading - own->offset, residual = reading - estimate;
        const double beyond = KPI_GREATER(anomaly - check.high, check.low - anomaly);
        const double size = residual / (limit * unrest(&check, own));
        test->strays[step] = isnan(size) || 3 * beyond > fabs(residual) ? size : 0;
        if (fabs(test->strays[step]) > spike)
            test->faults[step] = 2 * fabs(reading + estimate) < limit ? KPI_WRONG_SIGN : KPI_SPIKE;
    }
}

static void mark(const record *test, size_t first, size_t last, kpi_fault fault)
{
    for (size_t step = first; step <= last; step++)
        test->faults[step] = isnan(test->readings[step]) ? KPI_SOUND : (uint8_t)fault;
}

/* The stretches in which strays on this side most outnumber the other readings. */
static void find_stretches(const record *test, double side)
{
    const kpi_series *series = test->job->task->series;
    long score = 0, best = 0;
    for (size_t step = 0, first = 0, last = 0; step <= series->steps; step++) {
        if (step < series->steps && isnan(test->strays[step]))
            continue;
        first = score == 0 ? step : first;
        score += step < series->steps && side * test->strays[step] > 1 ? 1 : -1;
        if (score > best) {
            best = score;
            last = step;
        }
        if (score > 0 && score > best - FEWEST_STRAYS && step < series->steps)
            continue;
        if (best >= FEWEST_STRAYS && series->times[last] - series->times[first] >= SHORTEST_STRETCH)
            mark(test, first, last, KPI_OFFSET);
        score = best = 0;
    }
}

/* Readings rightly stay at a limit, such as 0 or 100%. The first of a run is taken for true. */
static void find_stuck_runs(const record *test)
{
    const screening *job = test->job;
    const size_t steps = job->task->series->steps;
    const double enough = log(KPI_RUN_CHANCE) / log(job->usual.repeats);
    for (size_t first = 0, end = 1; first < steps; first = end++) {
        const double value = test->readings[first];
        double low = INFINITY, high = -INFINITY, repeats = 0;
        for (; end < steps && (test->readings[end] == value || isnan(test->readings[end])); end++) {
            low = fmin(low, test->estimates[end]);
            high = fmax(high, test->estimates[end]);
            repeats += test->readings[end] == value;
        }
        if (repeats > enough && high - low > STRAY * job->usual.scale && value > job->lowest &&
            value < job->highest)
            mark(test, first + 1, end - 1, KPI_STUCK);
    }
}

static void test_station(const void *context, size_t station, const kpi_verdicts *verdicts,
                         double *room)
{
    const screening *job = context;
    const history *own = &job->histories[station], *usual = &job->usual;
    const double variance =
        (own->count * own->scale * own->scale + FEWEST_FOR_HISTORY * usual->scale * usual->scale) /
        (own->count + FEWEST_FOR_HISTORY);
    record test = {job,
                   row_of(job, station),
                   verdicts->faults,
                   sqrt(variance + (own->count > 0 ? 0 : usual->own_offset2)),
                   verdicts->estimates,
                   NULL};
    test.strays = room;
    kpi_buddies buddies;
    kpi_find_buddies(&buddies, job->task->process, job->task->series, job->means.offsets, station);
    find_spikes(&test, own, &buddies);
    find_stretches(&test, 1);
    find_stretches(&test, -1);
    find_stuck_runs(&test);
}

static kpi_status screen(screening *job, double *sorted, kpi_error *error)
{
    const kpi_network *network = job->task->process->network;
    KPI_TRY(kpi_two_way_fit(&job->means, false, error));
    KPI_TRY(kpi_for_each_station(network, learn_history, job, error));
    pool_histories(job, sorted);
    if (!(job->usual.scale > 0) || isinf(job->usual.tail))
        return KPI_OK;
    return kpi_test_stations(job->task, test_station, job, error);
}

kpi_status kpi_screen_sensors(const kpi_screening *task, kpi_error *error)
{
    const size_t stations = task->process->network->count;
    if (task->series->steps < FEWEST_FOR_HISTORY)
        return KPI_OK;
    screening job = {.task = task,
                     .means = {.series = task->series, .count = stations},
                     .histories = KPI_NEW(history, stations)};
    double *sorted = KPI_NEW(double, stations);
    const kpi_status status =
        job.histories && sorted ? screen(&job, sorted, error) : KPI_NO_MEMORY(error);
    kpi_two_way_free(&job.means);
    free(job.histories);
    free(sorted);
    return status;
}
