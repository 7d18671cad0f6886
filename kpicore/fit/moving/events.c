/* Picks the readings that a prediction rests on, and factors their covariances. */
#include "fit/moving/events.h"

#include "base/order.h"
#include "fit/numerics/dense.h"

#define LEAST_NOISE 1e-8 /* keeps a factor where a sensor stands still in a smooth field */

#define CANDIDATES_EACH 8 /* for each neighbour that is wanted */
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
    uint32_t reading;
    double weight, distance; /* to the target, with the time as so much more way */
    double apart2, gain;     /* from the nearest that is chosen */
} candidate;

typedef struct {
    const kpi_event_process *process;
    const kpi_event_target *target;
    size_t count, room;
    candidate candidates[CANDIDATES_EACH * KPI_MOST_NEIGHBOURS];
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

/* The distance over which the passing field loses this share of its correlation, within 5%. */
static double distance_of_loss(const kpi_covariance *passing, double loss)
{
    double distance = 1 / sqrt(passing->per_range2) / 16;
    for (double factor = 16; factor > 1.05; factor = sqrt(factor))
        distance *= kpi_semivariance(passing, distance) > loss * passing->partial_sill ? 1 / factor
                                                                                       : factor;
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
        if (!is_barred(job, reading))
            job->candidates[job->count++] =
                (candidate){(uint32_t)reading, weight, distance, distance * distance,
                            weight * (1 + REPEAT_GAIN) / distance};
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
        lag += KPI_GREATER(1, lag * KPI_LESSER(job->count - before, wanted) / wanted);
    }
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
    const kpi_event *events = process->list->events;
    size_t taken = 0;
    for (; taken < wanted && job.count > 0; taken++) {
        candidate *best = job.candidates;
        double most = 0;
        for (candidate *each = job.candidates; each < job.candidates + job.count; each++) {
            const double apart2 = taken == 0 ? INFINITY
                                             : kpi_distance2(&events[each->reading].place,
                                                             &events[chosen[taken - 1]].place);
            if (apart2 < each->apart2) {
                each->apart2 = apart2;
                each->gain = each->weight * (sqrt(apart2) + REPEAT_GAIN * each->distance) /
                             (each->distance * each->distance);
            }
            if (each->gain > most) {
                most = each->gain;
                best = each;
            }
        }
        chosen[taken] = best->reading;
        *best = job.candidates[--job.count];
    }
    return taken;
}

bool kpi_factor_differences(const kpi_event_process *process, const uint32_t *readings,
                            size_t count, double *lower, double *to_first)
{
    const kpi_event *events = process->list->events;
    const size_t pairs = count * (count + 1) / 2, size = count - 1;
    double *lasting = lower + 2 * count * count - pairs, *passing = lower, *memory = lower + pairs;
    for (size_t j = 0, pair = 0; j < count; j++) {
        for (size_t i = j; i < count; i++, pair++) {
            const kpi_event *a = &events[readings[i]], *b = &events[readings[j]];
            lasting[pair] = passing[pair] = kpi_lag2(&process->passing, &a->place, &b->place);
            memory[pair] = (a->time - b->time) * (a->time - b->time);
        }
    }
    kpi_covariances_at(&process->lasting, lasting, pairs);
    kpi_covariances_at(&process->passing, passing, pairs);
    kpi_covariances_at(&process->memory, memory, pairs);
    for (size_t pair = 0; pair < pairs; pair++)
        lasting[pair] += passing[pair] * memory[pair];
    for (size_t j = 0, pair = 0; j < count; j++) {
        for (size_t i = j; i < count; i++, pair++) {
            const kpi_event *a = &events[readings[i]], *b = &events[readings[j]];
            const double whole = lasting[pair] - process->level_rate * fabs(a->time - b->time) +
                                 (a->sensor == b->sensor ? process->offset : 0) +
                                 (i == j ? process->noise : 0);
            if (j == 0)
                to_first[i] = whole;
            else
                lower[(j - 1) * size + i - 1] = whole - to_first[i] - to_first[j] + to_first[0];
        }
    }
    return size == 0 || kpi_cholesky(kpi_by_columns(lower, size, size));
}
