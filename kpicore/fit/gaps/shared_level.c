/* Fits offsets and levels in turn. Variances are in units of a reading's own. */
#include "fit/gaps/shared_level.h"

#include "base/status.h"
#include "fit/numerics/simplex.h"

/* The rounds end when the offsets move by this share of a reading's scatter. A full series takes
 * two or three, and one with a single reading a step some tens. */
#define SETTLED 0.01
#define MOST_ROUNDS 50

/* At a pace of e^12 a step stands alone, and at e^-12 the level hardly moves in 100,000 steps. */
#define MOST_LOG_PACE 12.0
#define UNKNOWN 1e9 /* the level's variance before any reading */

typedef struct {
    kpi_shared_level *shared;
    const kpi_series *series;
    size_t stations;
    double *sums, *counts; /* of each step's readings, less their offsets */
    double within, count;  /* their squares around their steps' means, and their number */
    double log_pace;       /* of the variance that the level gains in an average interval */
    double scatter;        /* a reading's variance, in the readings' units */
} fitting;

static void sum_steps(fitting *job)
{
    const size_t steps = job->series->steps;
    job->within = job->count = 0;
    for (size_t step = 0; step < steps; step++)
        job->sums[step] = job->counts[step] = 0;
    for (size_t station = 0; station < job->stations; station++) {
        const double *row = job->series->values + station * steps;
        for (size_t step = 0; step < steps; step++) {
            const double rest = isnan(row[step]) ? 0 : row[step] - job->shared->offsets[station];
            job->sums[step] += rest;
            job->counts[step] += !isnan(row[step]);
            job->within += rest * rest;
        }
    }
    for (size_t step = 0; step < steps; step++) {
        job->within -= job->sums[step] * job->sums[step] / fmax(job->counts[step], 1);
        job->count += job->counts[step];
    }
    job->within = fmax(job->within, 0);
}

static double pace_per_second(const fitting *job, double log_pace)
{
    const double *times = job->series->times;
    const size_t last = job->series->steps - 1;
    return exp(fmin(fmax(log_pace, -MOST_LOG_PACE), MOST_LOG_PACE)) * (double)last /
           (times[last] - times[0]);
}

/* Kalman's filter. Leaves each step's level and its variance as the steps up to it tell them, and
 * returns minus twice the log likelihood. */
static double filter(void *context, const double *log_pace)
{
    fitting *job = context;
    const double *times = job->series->times, pace = pace_per_second(job, *log_pace);
    double level = 0, variance = UNKNOWN, squares = job->within, cost = 0;
    for (size_t step = 0; step < job->series->steps; step++) {
        const double count = job->counts[step], surprise = job->sums[step] / fmax(count, 1) - level;
        variance += step > 0 ? pace * (times[step] - times[step - 1]) : 0;
        const double widening = 1 + count * variance;
        squares += surprise * surprise * count / widening;
        cost += log(widening);
        job->shared->leverages[step] = variance /= widening;
        job->shared->levels[step] = level += count * variance * surprise;
    }
    job->scatter = squares / job->count;
    return cost + (job->count - 1) * log(squares + 1e-300);
}

/* The likeliest pace, and then the smoother of Rauch, Tung and Striebel. */
static void smooth_levels(fitting *job)
{
    double *levels = job->shared->levels, *variances = job->shared->leverages;
    kpi_minimise(filter, job, 1, &job->log_pace, 1, 0.1);
    job->log_pace = fmin(fmax(job->log_pace, -MOST_LOG_PACE), MOST_LOG_PACE - 1);
    filter(job, &job->log_pace);
    const double *times = job->series->times, pace = pace_per_second(job, job->log_pace);
    for (size_t step = job->series->steps - 1; step-- > 0;) {
        const double ahead = variances[step] + pace * (times[step + 1] - times[step]);
        const double gain = variances[step] / ahead;
        levels[step] += gain * (levels[step + 1] - levels[step]);
        variances[step] += gain * gain * (variances[step + 1] - ahead);
    }
}

static void average_levels(fitting *job)
{
    for (size_t step = 0; step < job->series->steps; step++) {
        job->shared->leverages[step] = 1 / fmax(job->counts[step], 1);
        job->shared->levels[step] = job->sums[step] * job->shared->leverages[step];
    }
    job->scatter = job->within / job->count;
}

/* Returns the mean squared move. A level that follows a reading hides the share `leverage` of its
 * offset's error. Making up for all of it would let two stations swap their errors for ever. */
static double move_offsets(fitting *job)
{
    const kpi_shared_level *shared = job->shared;
    const size_t steps = job->series->steps;
    double moves = 0;
    for (size_t station = 0; station < job->stations; station++) {
        const double *row = job->series->values + station * steps;
        double sum = 0, weight = 0, count = 0;
        for (size_t step = 0; step < steps; step++) {
            if (!isnan(row[step])) {
                sum += row[step] - shared->offsets[station] - shared->levels[step];
                weight += 1 - shared->leverages[step] * shared->leverages[step];
                count++;
            }
        }
        const double move = weight > 0 ? sum / weight : 0;
        shared->offsets[station] = count > 0 ? shared->offsets[station] + move : NAN;
        moves += move * move;
    }
    return moves / (double)job->stations;
}

static void alternate(fitting *job)
{
    move_offsets(job); /* from levels of 0, to the stations' means */
    double moved = INFINITY;
    for (int round = 0;; round++) {
        sum_steps(job);
        if (job->series->times)
            smooth_levels(job);
        else
            average_levels(job);
        if (round == MOST_ROUNDS || moved <= SETTLED * SETTLED * job->scatter)
            return;
        moved = move_offsets(job);
    }
}

kpi_status kpi_shared_level_fit(kpi_shared_level *shared, const kpi_series *series,
                                size_t station_count, kpi_error *error)
{
    *shared = (kpi_shared_level){.offsets = KPI_NEW(double, station_count),
                                 .levels = KPI_NEW(double, series->steps),
                                 .leverages = KPI_NEW(double, series->steps)};
    fitting job = {.shared = shared,
                   .series = series,
                   .stations = station_count,
                   .sums = KPI_NEW(double, series->steps),
                   .counts = KPI_NEW(double, series->steps)};
    const bool has_room =
        shared->offsets && shared->levels && shared->leverages && job.sums && job.counts;
    if (has_room)
        alternate(&job);
    free(job.sums);
    free(job.counts);
    return has_room ? KPI_OK : KPI_NO_MEMORY(error);
}

void kpi_shared_level_free(kpi_shared_level *shared)
{
    free(shared->offsets);
    free(shared->levels);
    free(shared->leverages);
}
