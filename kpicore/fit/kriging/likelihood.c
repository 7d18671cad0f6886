/* Whitens each block's steps by the factor of its covariances. */
#include "fit/kriging/likelihood.h"

#include "base/status.h"

#include <cblas.h>
#include <string.h>

/* Estimates are smoother than readings. With more gaps than this they would shrink the nugget, so
 * each block is then one step and the stations that reported at it. */
#define TOLERATED_GAPS 0.25

/* Collocated stations act as their mean, here as in the kriging. */
static double value_at(const kpi_network *network, size_t station, const double *values,
                       size_t stride)
{
    const size_t partner = network->collocated[station];
    return (values[station * stride] +
            values[(network->outliers[partner] ? station : partner) * stride]) /
           2;
}

static bool gather(const kpi_block *block, const kpi_network *network, const double *values,
                   size_t stride, double *column)
{
    const double first = value_at(network, block->stations[0], values, stride);
    double largest = 0;
    for (size_t i = 0; i < block->count; i++) {
        column[i] = value_at(network, block->stations[i], values, stride) - first;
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

/* Takes a group's stations, but for the later of two collocated stations, and any with a gap in
 * `step`. */
static void choose_stations(kpi_block *block, const kpi_network *network, size_t group,
                            const double *step, size_t stride)
{
    size_t size;
    const uint32_t *members =
        kpi_tree_group(&network->tree, kpi_network_group_count(network), group, &size);
    block->count = 0;
    for (size_t i = 0; i < size; i++) {
        if (network->collocated[members[i]] >= members[i] && !network->outliers[members[i]] &&
            !(step && isnan(step[members[i] * stride])))
            block->stations[block->count++] = members[i];
    }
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
        gather(block, likelihood->network, likelihood->drifts.values[k], 1, column);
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
    const kpi_network *network = likelihood->network;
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
                        gather(block, network, filled + step, sample->steps,
                               vectors + (block->drifts + block->steps) * count);
    if (block->steps == 0) {
        free(vectors);
        return KPI_OK;
    }
    block->vectors = vectors;
    likelihood->block_count++;
    return KPI_OK;
}

static bool has_many_gaps(const kpi_network *network, const kpi_series *sample)
{
    size_t gaps = 0;
    for (size_t i = 0; i < network->count * sample->steps; i++)
        gaps += isnan(sample->values[i]) != 0;
    return (double)gaps > TOLERATED_GAPS * (double)(network->count * sample->steps);
}

kpi_status kpi_likelihood_build(kpi_likelihood *likelihood, const kpi_network *network,
                                const kpi_series *sample, const double *filled,
                                const kpi_drifts *drifts, kpi_error *error)
{
    const size_t groups = kpi_network_group_count(network), steps = sample->steps;
    const size_t largest = groups == 1 ? network->count : KPI_GROUP_SIZE + 1;
    const bool by_step = has_many_gaps(network, sample);
    const size_t choices = by_step && steps > groups ? steps : groups;
    const size_t blocks = choices < KPI_MOST_BLOCKS ? choices : KPI_MOST_BLOCKS;
    *likelihood =
        (kpi_likelihood){.network = network,
                         .drifts = drifts ? *drifts : (kpi_drifts){0},
                         .lower = kpi_allocate(largest * largest, sizeof(double)),
                         .whitened = kpi_allocate(largest * (1 + KPI_MOST_DRIFTS + steps + largest),
                                                  sizeof(double))};
    if (!likelihood->lower || !likelihood->whitened)
        return KPI_NO_MEMORY(error);
    for (size_t k = 0; k < blocks; k++) {
        const size_t step = k * steps / blocks;
        choose_stations(&likelihood->blocks[likelihood->block_count], network, k * groups / blocks,
                        by_step ? sample->values + step : NULL, steps);
        KPI_TRY(add_block(likelihood, sample, filled, by_step ? step : 0,
                          by_step ? step + 1 : steps, error));
    }
    return KPI_OK;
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

double kpi_likelihood_cost(kpi_likelihood *likelihood, const kpi_variogram *variogram)
{
    double cost = 0;
    for (size_t k = 0; k < likelihood->block_count; k++) {
        const kpi_block *block = &likelihood->blocks[k];
        const double share = (double)(block->count - block->drifts) / (double)block->steps;
        cost += whiten_block(likelihood, block, variogram, false) / 2;
        for (size_t step = 0; step < block->steps; step++)
            cost += share * log(product(likelihood, block, step, step) + 1e-300) / 2;
    }
    return isfinite(cost) ? cost : INFINITY;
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
        effective += isfinite(likeness) ? steps * steps / fmax(likeness, steps) : 1;
    }
    return effective / (double)likelihood->block_count;
}

double kpi_likelihood_press(kpi_likelihood *likelihood, const kpi_variogram *variogram)
{
    double sum = 0;
    for (size_t k = 0; k < likelihood->block_count; k++) {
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
