/* Whitens each block's steps by the factor of its covariances. */
#include "fit/kriging/likelihood.h"

#include "base/order.h"
#include "base/status.h"

#include <cblas.h>
#include <string.h>

/* Only readings count, so a block is a run of steps and the stations that reported throughout it.
 * The runs are as long as keeps this share of the readings. */
#define KEPT_READINGS 0.8

/* A small network has as many runs as cost no more than one block of the largest. */
#define MOST_WORK (1.0 * KPI_SMALL_NETWORK * KPI_SMALL_NETWORK * KPI_SMALL_NETWORK)

#define COMPACT_BLOCKS 16 /* 1,000 stations or more, which settle four numbers */
#define BLOCK_SIZE 80
#define THINNING 8 /* at most, from one level to the next; it makes lags three times as long */
#define BLOCKS_A_LEVEL 4

static bool gather(const kpi_block *block, const double *values, size_t stride, double *column)
{
    const double first = values[block->stations[0] * stride];
    double largest = 0;
    for (size_t i = 0; i < block->count; i++) {
        column[i] = values[block->stations[i] * stride] - first;
        largest = fmax(largest, fabs(column[i]));
    }
    return largest > 1e-12 * fabs(first);
}

/* A step counts only if its readings vary, whatever the estimates do. */
static bool readings_vary(const kpi_block *block, const double *values, size_t stride)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < block->count; i++) {
        low = fmin(low, values[block->stations[i] * stride]);
        high = fmax(high, values[block->stations[i] * stride]);
    }
    return high > low;
}

/* Leaves out a drift that repeats those before it here, or that would leave too few stations. */
static void add_drifts(const kpi_likelihood *likelihood, kpi_block *block, double *vectors)
{
    const size_t count = block->count;
    for (size_t i = 0; i < count; i++)
        vectors[i] = 1;
    block->drifts = 1;
    for (size_t k = 0; k < likelihood->drifts.count && block->drifts + 2 < count; k++) {
        double *column = vectors + block->drifts * count;
        gather(block, likelihood->drifts.values[k], 1, column);
        const double whole = cblas_ddot((int)count, column, 1, column, 1);
        for (size_t before = 0; before < block->drifts; before++)
            kpi_project_out(vectors + before * count, count, column, 1);
        block->drifts += cblas_ddot((int)count, column, 1, column, 1) > 1e-12 * whole;
    }
}

static kpi_status add_block(kpi_likelihood *likelihood, const kpi_series *sample,
                            const double *filled, size_t first, size_t end, kpi_error *error)
{
    kpi_block *block = &likelihood->blocks[likelihood->block_count];
    const size_t count = block->count;
    if (count < 3)
        return KPI_OK;
    double *vectors =
        kpi_allocate(count * (1 + likelihood->drifts.count + end - first), sizeof(double));
    if (!vectors)
        return KPI_NO_MEMORY(error);
    add_drifts(likelihood, block, vectors);
    block->steps = 0;
    for (size_t step = first; step < end; step++)
        block->steps += readings_vary(block, sample->values + step, sample->steps) &&
                        gather(block, filled + step, sample->steps,
                               vectors + (block->drifts + block->steps) * count);
    if (block->steps == 0) {
        free(vectors);
        return KPI_OK;
    }
    block->vectors = vectors;
    likelihood->block_count++;
    return KPI_OK;
}

static bool reports_throughout(const kpi_series *sample, size_t station, size_t first, size_t end)
{
    for (size_t step = first; step < end; step++) {
        if (isnan(sample->values[station * sample->steps + step]))
            return false;
    }
    return true;
}

static double readings_in_runs(const kpi_series *sample, size_t stations, size_t runs)
{
    size_t kept = 0;
    for (size_t run = 0; run < runs; run++) {
        const size_t first = run * sample->steps / runs, end = (run + 1) * sample->steps / runs;
        for (size_t station = 0; station < stations; station++)
            kept += reports_throughout(sample, station, first, end) ? end - first : 0;
    }
    return (double)kept;
}

static size_t count_runs(const kpi_series *sample, size_t stations)
{
    const double readings = readings_in_runs(sample, stations, sample->steps);
    size_t runs = 1;
    while (runs < sample->steps &&
           readings_in_runs(sample, stations, runs) < KEPT_READINGS * readings)
        runs = KPI_LESSER(2 * runs, sample->steps);
    return runs;
}

typedef struct {
    kpi_likelihood *likelihood;
    const kpi_series *sample;
    const double *filled;
    size_t runs;
    size_t count;
    uint32_t *stations; /* those that the blocks are drawn from, in the tree's order */
    bool *has_site;
} builder;

/* Lists one station of each site that reported at all these steps. */
static void list_stations(builder *job, size_t first, size_t end)
{
    const kpi_network *network = job->likelihood->network;
    memset(job->has_site, 0, network->count * sizeof(bool));
    job->count = 0;
    for (size_t at = 0; at < network->count; at++) {
        const uint32_t station = network->tree.order[at], site = network->collocated[station];
        if (job->has_site[site] || network->outliers[station] ||
            !reports_throughout(job->sample, station, first, end))
            continue;
        job->has_site[site] = true;
        job->stations[job->count++] = station;
    }
}

/* Adds `blocks` blocks, each thinned from a stretch of the list that is `share` of the way, in
 * logarithms, from a block's length to the whole list's. */
static kpi_status add_level(builder *job, size_t blocks, double share, kpi_error *error)
{
    kpi_likelihood *likelihood = job->likelihood;
    const size_t steps = job->sample->steps;
    const bool is_small = likelihood->network->site_count <= KPI_SMALL_NETWORK;
    for (size_t k = 0; k < blocks && likelihood->block_count < KPI_MOST_BLOCKS; k++) {
        const size_t run = k * job->runs / blocks;
        const size_t first = run * steps / job->runs, end = (run + 1) * steps / job->runs;
        if (job->runs > 1)
            list_stations(job, first, end);
        kpi_block *block = &likelihood->blocks[likelihood->block_count];
        block->count = is_small ? job->count : KPI_LESSER(job->count, BLOCK_SIZE);
        const double stride = pow((double)job->count / fmax((double)block->count, 1), share);
        const double room = fmax((double)job->count - stride * ((double)block->count - 1) - 1, 0);
        const double start = room * (double)k / fmax((double)blocks - 1, 1);
        for (size_t i = 0; i < block->count; i++)
            block->stations[i] = job->stations[(size_t)(start + stride * (double)i)];
        KPI_TRY(add_block(likelihood, job->sample, job->filled, first, end, error));
    }
    return KPI_OK;
}

static kpi_status add_levels(builder *job, kpi_error *error)
{
    kpi_likelihood *likelihood = job->likelihood;
    const size_t sites = likelihood->network->site_count;
    const size_t parts = sites <= KPI_SMALL_NETWORK ? 1 : sites / BLOCK_SIZE;
    const double reporting = readings_in_runs(job->sample, likelihood->network->count, job->runs) /
                             (double)job->sample->steps;
    const size_t affordable = (size_t)fmin(1 + MOST_WORK / pow(reporting + 1, 3), KPI_MOST_BLOCKS);
    const size_t compact = parts > 1 ? KPI_LESSER(KPI_GREATER(job->runs, parts), COMPACT_BLOCKS)
                                     : KPI_LESSER(job->runs, affordable);
    const int levels = (int)ceil(log((double)parts) / log(THINNING));
    list_stations(job, 0, job->sample->steps);
    KPI_TRY(add_level(job, compact, 0, error));
    likelihood->compact_count = likelihood->block_count;
    likelihood->repeats = fmax((double)likelihood->block_count / (double)parts, 1);
    for (int level = 1; level <= levels; level++)
        KPI_TRY(
            add_level(job, KPI_LESSER(compact / 2, BLOCKS_A_LEVEL), (double)level / levels, error));
    likelihood->in_use = likelihood->block_count;
    if (likelihood->compact_count == 0)
        likelihood->compact_count = likelihood->block_count;
    return KPI_OK;
}

/* A site's stations act as their mean, here as in the kriging. */
static void average_sites(const builder *job, double *means, double *counts)
{
    const kpi_network *network = job->likelihood->network;
    const size_t steps = job->sample->steps;
    for (size_t station = 0; station < network->count; station++) {
        for (size_t step = 0; !network->outliers[station] && step < steps; step++) {
            const size_t cell = station * steps + step;
            const size_t site_cell = network->collocated[station] * steps + step;
            if (!isnan(job->sample->values[cell]))
                means[site_cell] += (job->filled[cell] - means[site_cell]) / ++counts[site_cell];
        }
    }
    for (size_t station = 0; station < network->count; station++)
        memmove(means + station * steps, means + network->collocated[station] * steps,
                steps * sizeof *means);
}

kpi_status kpi_likelihood_build(kpi_likelihood *likelihood, const kpi_network *network,
                                const kpi_series *sample, const double *filled,
                                const kpi_drifts *drifts, kpi_error *error)
{
    const size_t largest =
        network->site_count <= KPI_SMALL_NETWORK ? network->site_count : BLOCK_SIZE;
    const size_t columns = 1 + KPI_MOST_DRIFTS + sample->steps + largest;
    *likelihood = (kpi_likelihood){.network = network,
                                   .drifts = drifts ? *drifts : (kpi_drifts){0},
                                   .lower = kpi_allocate(largest * largest, sizeof(double)),
                                   .whitened = kpi_allocate(largest * columns, sizeof(double))};
    builder job = {likelihood,
                   sample,
                   filled,
                   count_runs(sample, network->count),
                   0,
                   KPI_NEW(uint32_t, network->count),
                   KPI_NEW(bool, network->count)};
    const size_t cells = network->site_count < network->count ? network->count * sample->steps : 0;
    double *means = KPI_NEW(double, 2 * cells);
    const bool has_room =
        likelihood->lower && likelihood->whitened && job.stations && job.has_site && means;
    if (has_room && cells > 0) {
        average_sites(&job, means, means + cells);
        job.filled = means;
    }
    const kpi_status status = has_room ? add_levels(&job, error) : KPI_NO_MEMORY(error);
    free(means);
    free(job.stations);
    free(job.has_site);
    return status;
}

void kpi_likelihood_free(kpi_likelihood *likelihood)
{
    for (size_t k = 0; k < likelihood->block_count; k++)
        free(likelihood->blocks[k].vectors);
    free(likelihood->lower);
    free(likelihood->whitened);
}

/* Leaves the whitened steps, free of the drifts, after those in `whitened`; and after them, if
 * asked, each station's unit vector treated alike. Returns the log determinant, or infinity. */
static double whiten_block(kpi_likelihood *likelihood, const kpi_block *block,
                           const kpi_variogram *variogram, bool with_units)
{
    const kpi_process process = kpi_process_of(likelihood->network, variogram);
    const size_t count = block->count, given = block->drifts + block->steps;
    const size_t columns = given + (with_units ? count : 0);
    double *whitened = likelihood->whitened, log_determinant = 0;
    if (!kpi_process_factor(&process, block->stations, count, likelihood->lower))
        return INFINITY;
    memcpy(whitened, block->vectors, given * count * sizeof *whitened);
    for (size_t i = given * count; i < columns * count; i++)
        whitened[i] = (i - given * count) % (count + 1) == 0;
    kpi_whiten(likelihood->lower, count, whitened, columns);
    for (size_t i = 0; i < count; i++)
        log_determinant += 2 * log(likelihood->lower[i * (count + 1)]);
    for (size_t k = 0; k < block->drifts; k++)
        log_determinant += log(kpi_project_out(whitened + k * count, count,
                                               whitened + (k + 1) * count, columns - k - 1));
    return log_determinant;
}

static double product(const kpi_likelihood *likelihood, const kpi_block *block, size_t a, size_t b)
{
    const double *steps = likelihood->whitened + block->drifts * block->count;
    return cblas_ddot((int)block->count, steps + a * block->count, 1, steps + b * block->count, 1);
}

typedef struct {
    double cost;    /* with the best sill for each block and step */
    double squares; /* whitened, at an average step */
    double freedom;
} profile;

static profile profile_of(kpi_likelihood *likelihood, const kpi_variogram *variogram)
{
    profile sums = {0};
    for (size_t k = 0; k < likelihood->in_use; k++) {
        const kpi_block *block = &likelihood->blocks[k];
        const double freedom = (double)(block->count - block->drifts), steps = (double)block->steps;
        sums.cost += whiten_block(likelihood, block, variogram, false) / 2;
        sums.freedom += freedom;
        for (size_t step = 0; step < block->steps; step++) {
            const double squares = product(likelihood, block, step, step) + 1e-300;
            sums.cost += freedom / steps * log(squares) / 2;
            sums.squares += squares / steps;
        }
    }
    return sums;
}

/* A sill that is r times too small costs (r - 1 - ln r) / 2 for each degree of freedom. */
double kpi_likelihood_cost(kpi_likelihood *likelihood, const kpi_variogram *variogram)
{
    profile sums = profile_of(likelihood, variogram);
    if (variogram->sill > 0 && sums.freedom > 0) {
        const double ratio = sums.squares / sums.freedom / variogram->sill;
        sums.cost += sums.freedom * (ratio - 1 - log(ratio)) / 2;
    }
    return isfinite(sums.cost) ? sums.cost : INFINITY;
}

double kpi_likelihood_sill(kpi_likelihood *likelihood, const kpi_variogram *variogram)
{
    const profile sums = profile_of(likelihood, variogram);
    return sums.squares / fmax(sums.freedom, 1);
}

double kpi_likelihood_effective_steps(kpi_likelihood *likelihood, const kpi_variogram *variogram)
{
    double effective = 0;
    for (size_t k = 0; k < likelihood->block_count; k++) {
        const kpi_block *block = &likelihood->blocks[k];
        const double steps = (double)block->steps, chance = 1 / (double)block->count;
        double likeness = steps; /* the sum of the squared correlations between steps */
        whiten_block(likelihood, block, variogram, false);
        for (size_t a = 0; a < block->steps; a++) {
            const double own = product(likelihood, block, a, a);
            for (size_t b = 0; b < a; b++) {
                const double shared = product(likelihood, block, a, b);
                likeness += 2 * (shared / own * shared / product(likelihood, block, b, b) - chance);
            }
        }
        /* A block that shares its stations with others has as much in common with them. */
        const double alike = likeness > steps ? (likeness - steps) / (steps * (steps - 1)) : 0;
        effective +=
            isfinite(likeness) ? steps / (1 + (likelihood->repeats * steps - 1) * alike) : 1;
    }
    return effective / (double)likelihood->block_count;
}

double kpi_likelihood_press(kpi_likelihood *likelihood, const kpi_variogram *variogram)
{
    double sum = 0;
    for (size_t k = 0; k < likelihood->compact_count; k++) {
        const kpi_block *block = &likelihood->blocks[k];
        if (!isfinite(whiten_block(likelihood, block, variogram, true)))
            return INFINITY;
        for (size_t unit = block->steps; unit < block->steps + block->count; unit++) {
            const double precision = product(likelihood, block, unit, unit); /* Dubrule, 1983 */
            for (size_t step = 0; precision > 1e-12 && step < block->steps; step++) {
                const double residual = product(likelihood, block, unit, step) / precision;
                sum += residual * residual;
            }
        }
    }
    return sum;
}
