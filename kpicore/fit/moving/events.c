/* Picks the readings that a prediction rests on, and factors their covariances. */
#include "fit/moving/events.h"

#include "base/order.h"
#include "base/platform.h"
#include "fit/numerics/dense.h"

#include <string.h>

#define LEAST_NOISE 1e-8 /* keeps a factor where a sensor stands still in a smooth field */

#define CANDIDATES_EACH 8 /* for each neighbour that is wanted */
#define MOST_CANDIDATES (CANDIDATES_EACH * KPI_MOST_NEIGHBOURS) /* a power of 2 */
#define OWN_STEP_EACH 3   /* of those, from the target's step */
#define OWN_DISC_WEIGHT 4 /* the step's readings within the disc are all to be taken */
#define REPEAT_GAIN 0.1   /* a second reading at one spot still averages the noise */

kpi_event_process kpi_event_process_of(const kpi_event_list *list,
                                       const kpi_event_variogram *variogram)
{
    const double nugget = variogram->passing.nugget;
    const kpi_variogram in_time = {
        .family = KPI_EXPONENTIAL, .range = variogram->memory, .ratio = 1};
    kpi_variogram lasting = variogram->passing;
    lasting.range = variogram->lasting_range;
    kpi_event_process process = {.list = list,
                                 .lasting = kpi_covariance_of(&lasting, &list->compass),
                                 .passing = kpi_covariance_of(&variogram->passing, &list->compass),
                                 .memory = kpi_covariance_of(&in_time, &list->compass),
                                 .level_rate = variogram->level_rate,
                                 .offset = nugget * variogram->offset_share,
                                 .noise = nugget * (1 - variogram->offset_share) + LEAST_NOISE};
    process.lasting.partial_sill *= variogram->lasting_share;
    process.passing.partial_sill *= 1 - variogram->lasting_share;
    return process;
}

typedef struct {
    const kpi_event_process *process;
    const kpi_event_target *target;
    size_t count, room;
    uint32_t readings[MOST_CANDIDATES];
    float at[3][MOST_CANDIDATES];                           /* from the target */
    float apart2[MOST_CANDIDATES];                          /* from the nearest that is chosen */
    float slopes[MOST_CANDIDATES], floors[MOST_CANDIDATES]; /* of the gain, over that distance */
} search;

/* Within a step the order is as good as random, which suits Vecchia's approximation. */
static bool is_barred(const search *job, size_t reading)
{
    const kpi_event_list *list = job->process->list;
    const kpi_event_target *target = job->target;
    const uint32_t scramble = 0x9E3779B1u;
    return reading == target->reading || isnan(list->usable[reading]) ||
           (target->from_earlier && list->events[reading].step == target->step &&
            (uint32_t)reading * scramble > (uint32_t)target->reading * scramble);
}

/* The distance over which the passing field loses this share of its correlation, within 10%. */
static double distance_of_loss(const kpi_covariance *passing, double loss)
{
    double distance = 1 / sqrt(passing->per_range2) / 16, factor = 16;
    for (int round = 0; round < 6; round++) {
        const bool is_beyond = kpi_semivariance(passing, distance) > loss * passing->partial_sill;
        distance *= is_beyond ? 1 / factor : factor;
        factor = sqrt(factor);
    }
    return distance;
}

static void add_step(search *job, size_t step, size_t most)
{
    const kpi_event_process *process = job->process;
    const kpi_event_list *list = process->list;
    const kpi_event_target *target = job->target;
    const size_t first = list->starts[step], size = list->starts[step + 1] - first;
    const double lag = list->events[first].time - list->events[list->starts[target->step]].time;
    const double passing = process->passing.partial_sill;
    const double loss = passing * (1 - kpi_memory_at(process, lag)) /
                        (passing + process->lasting.partial_sill + LEAST_NOISE);
    const double detour = step == target->step ? 0 : distance_of_loss(&process->passing, loss);
    kpi_neighbour near[OWN_STEP_EACH * KPI_MOST_NEIGHBOURS];
    if (size > most)
        kpi_tree_nearest(&list->trees[step], &target->centre, NULL, most, near);
    for (size_t i = 0; i < KPI_LESSER(size, most) && job->count < job->room; i++) {
        const size_t reading = first + (size > most ? near[i].index : i);
        const double way = sqrt(kpi_distance2(&list->events[reading].place, &target->centre));
        const double distance = fmax(way, target->radius) + detour + 1e-9;
        const double weight = step == target->step && way < target->radius
                                  ? OWN_DISC_WEIGHT
                                  : (1 - loss) * (1 - loss) + 1e-9;
        if (is_barred(job, reading))
            continue;
        for (int axis = 0; axis < 3; axis++)
            job->at[axis][job->count] =
                (float)(list->events[reading].place.at[axis] - target->centre.at[axis]);
        job->apart2[job->count] = (float)(distance * distance);
        job->slopes[job->count] = (float)(weight / (distance * distance));
        job->floors[job->count] = (float)(weight * REPEAT_GAIN / distance);
        job->readings[job->count++] = (uint32_t)reading;
    }
}

/* Each doubling of the lag gives about `wanted` candidates, so that the search reaches far back. */
static void add_candidates(search *job, size_t wanted)
{
    const kpi_event_target *target = job->target;
    const size_t most = target->radius > 0 ? wanted : 1 + wanted / 3;
    const size_t later =
        target->from_earlier ? 0 : job->process->list->step_count - 1 - target->step;
    add_step(job, target->step, OWN_STEP_EACH * wanted);
    for (size_t lag = 1; lag <= KPI_GREATER(target->step, later) && job->count < job->room;) {
        const size_t before = job->count;
        if (lag <= target->step)
            add_step(job, target->step - lag, most);
        if (lag <= later)
            add_step(job, target->step + lag, most);
        lag +=
            KPI_GREATER(1, lag * KPI_LESSER(job->count - before, wanted) / KPI_GREATER(wanted, 1));
    }
}

/* Takes note of a reading chosen at `last`, and finds the largest gain. Positive floats order as
 * their bits do, whose lowest carry the candidate's number; so the loop runs on vectors. */
static size_t find_best(search *job, const float last[3])
{
    const float x = last[0], y = last[1], z = last[2];
    int32_t best = 0;
    for (int32_t i = 0; i < (int32_t)job->count; i++) {
        const float dx = job->at[0][i] - x, dy = job->at[1][i] - y, dz = job->at[2][i] - z;
        const float apart2 = dx * dx + dy * dy + dz * dz;
        job->apart2[i] = KPI_LESSER(apart2, job->apart2[i]);
    }
    for (int32_t i = 0; i < (int32_t)job->count; i++) {
        const float gain = job->slopes[i] * sqrtf(job->apart2[i]) + job->floors[i];
        int32_t bits;
        memcpy(&bits, &gain, sizeof bits);
        bits = (bits & ~(MOST_CANDIDATES - 1)) | i;
        best = KPI_GREATER(bits, best);
    }
    return (size_t)(best & (MOST_CANDIDATES - 1));
}

KPI_WIDE static size_t find_best_wide(search *job, const float last[3])
{
    return find_best(job, last);
}

/* The nearest readings mostly lie on one track, and repeat each other. So they are taken one by one
 * for the largest gain = weight (d + REPEAT_GAIN D) / D^2, with D the distance to the target and d,
 * at most D, that to the nearest one taken. The weight is the squared correlation in time. */
size_t kpi_choose_neighbours(const kpi_event_process *process, const kpi_event_target *target,
                             size_t wanted, uint32_t *chosen)
{
    search job;
    job.process = process;
    job.target = target;
    job.count = 0;
    job.room = CANDIDATES_EACH * wanted;
    add_candidates(&job, wanted);
    float last[3] = {INFINITY, 0, 0};
    const size_t count = KPI_LESSER(wanted, job.count);
    for (size_t taken = 0; taken < count; taken++) {
        const size_t best = (KPI_HAS_WIDE ? find_best_wide : find_best)(&job, last);
        chosen[taken] = job.readings[best];
        job.slopes[best] = job.floors[best] = 0;
        for (int axis = 0; axis < 3; axis++)
            last[axis] = job.at[axis][best];
    }
    return count;
}

/* Readings side by side, for loops over their pairs. */
typedef struct {
    size_t count;
    double at[3][KPI_MOST_NEIGHBOURS]; /* stretched by the anisotropy */
    double times[KPI_MOST_NEIGHBOURS], sensors[KPI_MOST_NEIGHBOURS];
} gathered;

/* Pairs lie column by column of a lower triangle. */
static void measure_pairs(const gathered *all, double *restrict lags2, double *restrict times2)
{
    for (size_t j = 0; j < all->count; j++, lags2 += all->count - j, times2 += all->count - j) {
        for (size_t i = j; i < all->count; i++) {
            const double x = all->at[0][i] - all->at[0][j], y = all->at[1][i] - all->at[1][j];
            const double z = all->at[2][i] - all->at[2][j], t = all->times[i] - all->times[j];
            lags2[i] = x * x + y * y + z * z;
            times2[i] = t * t;
        }
    }
}

/* Adds to the fields' covariances with reading j those of the level, the offset and the noise. */
static void complete_column(const kpi_event_process *process, const gathered *all, size_t j,
                            double *restrict column)
{
    const double rate = process->level_rate, offset = process->offset;
    for (size_t i = j; i < all->count; i++) {
        const double shared = all->sensors[i] == all->sensors[j] ? offset : 0;
        column[i] += shared - rate * fabs(all->times[i] - all->times[j]);
    }
    column[j] += process->noise;
}

bool kpi_factor_differences(const kpi_event_process *process, const uint32_t *readings,
                            size_t count, double *lower, double *to_first)
{
    const size_t pairs = count * (count + 1) / 2, size = count - 1;
    double *sums = lower + 2 * count * count - pairs, *passing = lower, *memory = lower + pairs;
    gathered all;
    all.count = count;
    for (size_t i = 0; i < count; i++) {
        const kpi_event *event = &process->list->events[readings[i]];
        const kpi_place place = kpi_stretched(&process->passing, &event->place);
        for (int axis = 0; axis < 3; axis++)
            all.at[axis][i] = place.at[axis];
        all.times[i] = event->time;
        all.sensors[i] = event->sensor;
    }
    measure_pairs(&all, passing, memory);
    memcpy(sums, passing, pairs * sizeof *sums);
    kpi_covariances_at(&process->lasting, sums, pairs);
    kpi_covariances_at(&process->passing, passing, pairs);
    kpi_covariances_at(&process->memory, memory, pairs);
    for (size_t pair = 0; pair < pairs; pair++)
        sums[pair] += passing[pair] * memory[pair];
    complete_column(process, &all, 0, sums);
    memcpy(to_first, sums, count * sizeof *sums);
    for (size_t j = 1; j < count; j++) {
        const double shift = to_first[0] - to_first[j];
        sums += count - j;
        complete_column(process, &all, j, sums);
        for (size_t i = j; i < count; i++)
            lower[(j - 1) * size + i - 1] = sums[i] - to_first[i] + shift;
    }
    return size == 0 || kpi_cholesky(kpi_by_columns(lower, size, size));
}
