/* Splits the block that is widest for its distance until there are enough, and solves for them. */
#include "fit/kriging/tree_kriging.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/numerics/dense.h"

#include <cblas.h>
#include <string.h>

/* A block that crosses a buffer's edge is dropped once it is this share of the buffer wide. */
#define BUFFER_PRECISION 0.2

#define SCREENING_PITCHES 4 /* so far from the target, a block may be 8 times as wide */

/* In a block, a station counts by the area that it stands for, and less if it is noisy. */
static kpi_block_mean block_at(const kpi_block_tree *tree, size_t from, size_t to)
{
    if (to - from > 1)
        return tree->blocks[(from + to) / 2];
    const kpi_place *place = &tree->process->network->tree.entries[from].place;
    return (kpi_block_mean){kpi_stretched(&tree->process->covariance, place),
                            tree->stations[from].weight, tree->stations[from].noise, 0, 0};
}

static kpi_block_mean merge(const kpi_block_tree *tree, size_t from, size_t to)
{
    if (to - from == 1)
        return block_at(tree, from, to);
    const size_t middle = (from + to) / 2;
    const kpi_block_mean a = merge(tree, from, middle), b = merge(tree, middle, to);
    const double q = b.weight / (a.weight + b.weight), p = 1 - q;
    kpi_block_mean both = {.weight = a.weight + b.weight,
                           .noise = p * p * a.noise + q * q * b.noise,
                           .radius2 = p * a.radius2 + q * b.radius2 +
                                      p * q * kpi_distance2(&a.centre, &b.centre)};
    for (int k = 0; k < 3; k++)
        both.centre.at[k] = a.centre.at[k] + q * (b.centre.at[k] - a.centre.at[k]);
    const kpi_process *process = tree->process;
    for (size_t at = from; at < to; at++) {
        const kpi_place place =
            kpi_stretched(&process->covariance, &process->network->tree.entries[at].place);
        const double distance2 = kpi_distance2(&place, &both.centre);
        both.bound = KPI_GREATER(both.bound, distance2);
    }
    both.bound = sqrt(both.bound);
    return tree->blocks[middle] = both;
}

kpi_status kpi_block_tree_build(kpi_block_tree *tree, const kpi_process *process, kpi_error *error)
{
    const kpi_network *network = process->network;
    *tree = (kpi_block_tree){process, KPI_NEW(kpi_block_mean, network->count),
                             kpi_allocate(network->count, sizeof *tree->stations)};
    if (!tree->blocks || !tree->stations)
        return KPI_NO_MEMORY(error);
    const double roughness = kpi_semivariance(&process->covariance, network->spacing);
    for (size_t at = 0; at < network->count; at++) {
        const size_t station = network->tree.order[at];
        const double noise = kpi_process_noise(process, station),
                     size = network->site_sizes[station];
        const double spread = network->spreads[station] / network->spacing;
        tree->stations[at].noise = noise * size;
        tree->stations[at].weight =
            (spread * spread + 1e-9) / (size * (noise + fmax(roughness, 0)));
    }
    merge(tree, 0, network->count);
    return KPI_OK;
}

void kpi_block_tree_free(kpi_block_tree *tree)
{
    free(tree->blocks);
    free(tree->stations);
}

static const double *values_of(const kpi_block_tree *tree, const kpi_block_values *values,
                               size_t from, size_t to)
{
    return to - from > 1
               ? values->means + (from + to) / 2 * values->steps
               : values->values + tree->process->network->tree.order[from] * values->steps;
}

static void average(const kpi_block_tree *tree, const kpi_block_values *values, size_t from,
                    size_t to)
{
    if (to - from == 1)
        return;
    const size_t middle = (from + to) / 2;
    average(tree, values, from, middle);
    average(tree, values, middle, to);
    const double *a = values_of(tree, values, from, middle);
    const double *b = values_of(tree, values, middle, to);
    const double share = block_at(tree, middle, to).weight / tree->blocks[middle].weight;
    double *mean = values->means + middle * values->steps;
    for (size_t step = 0; step < values->steps; step++)
        mean[step] = a[step] + share * (b[step] - a[step]);
}

void kpi_block_tree_average(const kpi_block_tree *tree, const kpi_block_values *values)
{
    average(tree, values, 0, tree->process->network->count);
}

/* A rectangle around the target. An axis along which it has no extent is all zeros. */
typedef struct {
    kpi_place centre, axes[2];
    double halves[2], pitch, buffer;
} rectangle;

static double along(const kpi_place *axis, const kpi_place *to, const kpi_place *from)
{
    double sum = 0;
    for (int k = 0; k < 3; k++)
        sum += axis->at[k] * (to->at[k] - from->at[k]);
    return sum;
}

static kpi_place axis_between(const kpi_place *from, const kpi_place *to, const kpi_place *across)
{
    const double shared = along(across, to, from);
    kpi_place axis;
    for (int k = 0; k < 3; k++)
        axis.at[k] = to->at[k] - from->at[k] - shared * across->at[k];
    const double length2 = kpi_distance2(&axis, &(kpi_place){{0}});
    const double scale = length2 > 1e-12 * kpi_distance2(from, to) ? 1 / sqrt(length2) : 0;
    for (int k = 0; k < 3; k++)
        axis.at[k] *= scale;
    return axis;
}

static rectangle rectangle_of(const kpi_covariance *covariance, const kpi_target *target)
{
    kpi_place places[9];
    for (int i = 0; i < 9; i++)
        places[i] = kpi_stretched(covariance, &target->places[i / 3][i % 3]);
    rectangle area = {.centre = places[4], .pitch = target->pitch, .buffer = target->buffer};
    area.axes[0] = axis_between(&places[3], &places[5], &(kpi_place){{0}});
    area.axes[1] = axis_between(&places[1], &places[7], &area.axes[0]);
    for (int i = 0; i < 18; i++)
        area.halves[i / 9] =
            fmax(area.halves[i / 9], fabs(along(&area.axes[i / 9], &places[i % 9], &area.centre)));
    return area;
}

static double distance_from(const rectangle *area, const kpi_place *place)
{
    double distance2 = kpi_distance2(place, &area->centre);
    for (int k = 0; k < 2; k++) {
        const double offset = fabs(along(&area->axes[k], place, &area->centre));
        const double beyond = KPI_GREATER(offset - area->halves[k], 0);
        distance2 += beyond * beyond - offset * offset;
    }
    return sqrt(KPI_GREATER(distance2, 0));
}

/* The members are a heap, with the most urgent first. */
static void push(kpi_tree_system *around, kpi_member member)
{
    size_t at = around->count++;
    for (; at > 0 && around->members[(at - 1) / 2].urgency < member.urgency; at = (at - 1) / 2)
        around->members[at] = around->members[(at - 1) / 2];
    around->members[at] = member;
}

static kpi_member pop(kpi_tree_system *around)
{
    kpi_member *members = around->members;
    const kpi_member top = members[0], last = members[--around->count];
    size_t at = 0;
    for (size_t child = 1; child < around->count; at = child, child = 2 * child + 1) {
        child += child + 1 < around->count && members[child + 1].urgency > members[child].urgency;
        if (members[child].urgency <= last.urgency)
            break;
        members[at] = members[child];
    }
    members[at] = last;
    return top;
}

/* Near stations screen those behind them, so urgency falls steeply with the distance. */
static void admit(kpi_tree_system *around, const rectangle *area, uint32_t from, uint32_t to)
{
    const kpi_block_mean block = block_at(around->tree, from, to);
    const double distance = distance_from(area, &block.centre);
    const double gap = KPI_GREATER(distance - block.bound, 0);
    const double nearness = 1 / (1 + gap / (SCREENING_PITCHES * area->pitch)),
                 square = nearness * nearness;
    if (gap >= area->buffer)
        push(around, (kpi_member){from, to, 2 * block.bound / area->pitch * square * nearness});
    else if (distance + block.bound > area->buffer &&
             2 * block.bound > BUFFER_PRECISION * area->buffer)
        push(around, (kpi_member){from, to, INFINITY});
}

static void choose_members(kpi_tree_system *around, const kpi_target *target)
{
    const kpi_process *process = around->tree->process;
    const rectangle area = rectangle_of(&process->covariance, target);
    around->count = 0;
    admit(around, &area, 0, (uint32_t)process->network->count);
    while (around->count > 0 && around->count < KPI_MOST_MEMBERS &&
           around->members[0].urgency >
               (around->count < target->members ? 0 : target->coarseness)) {
        const kpi_member widest = pop(around);
        admit(around, &area, widest.from, (widest.from + widest.to) / 2);
        admit(around, &area, (widest.from + widest.to) / 2, widest.to);
    }
}

static void measure(const kpi_tree_system *around, const kpi_place *place, size_t first,
                    double *restrict lags2)
{
    const double x = place->at[0], y = place->at[1], z = place->at[2];
    for (size_t i = first; i < around->count; i++) {
        const double dx = around->at[0][i] - x, dy = around->at[1][i] - y;
        const double dz = around->at[2][i] - z;
        lags2[i] = dx * dx + dy * dy + dz * dz;
    }
}

KPI_WIDE static void measure_wide(const kpi_tree_system *around, const kpi_place *place,
                                  size_t first, double *lags2)
{
    measure(around, place, first, lags2);
}

/* With rho the correlation and r the block's radius, its mean has the slope g = rho(r) on the field
 * at its centre, and a variance of about rho(r sqrt 2). What g leaves of that counts as noise, and
 * so does a term for blocks much wider than the range. Returns the variance of the mean. */
static double place_member(kpi_tree_system *around, size_t i)
{
    const kpi_covariance *covariance = &around->tree->process->covariance;
    const kpi_member *member = &around->members[i];
    const kpi_block_mean block = block_at(around->tree, member->from, member->to);
    const double sill = covariance->partial_sill;
    for (int k = 0; k < 3; k++)
        around->at[k][i] = block.centre.at[k];
    around->gains[i] = 1;
    if (block.radius2 == 0 || sill == 0)
        return sill + block.noise;
    double at[2] = {block.radius2, 2 * block.radius2};
    kpi_covariances_at(covariance, at, 2);
    const double g = around->gains[i] = KPI_GREATER(at[0] / sill, 0);
    const double tail = (1 - g) * (1 - g) * (1.0 / (member->to - member->from) + sqrt(g));
    return KPI_GREATER(at[1], g * g * sill) + tail * sill + block.noise;
}

bool kpi_tree_system_find(kpi_tree_system *around, const kpi_block_tree *tree,
                          const kpi_target *target)
{
    around->tree = tree;
    choose_members(around, target);
    const size_t count = around->count;
    for (size_t i = 0; i < count; i++) {
        around->lower[i * (count + 1)] = place_member(around, i);
        around->ones[i] = 1;
    }
    for (size_t j = 0; j + 1 < count; j++) {
        double *column = around->lower + j * count;
        const kpi_place place = {{around->at[0][j], around->at[1][j], around->at[2][j]}};
        (KPI_HAS_WIDE ? measure_wide : measure)(around, &place, j + 1, column);
        kpi_covariances_at(&tree->process->covariance, column + j + 1, count - j - 1);
        for (size_t i = j + 1; i < count; i++)
            column[i] *= around->gains[i] * around->gains[j];
    }
    if (count == 0 || !kpi_cholesky(kpi_by_columns(around->lower, count, count)))
        return false;
    kpi_whiten(around->lower, count, around->ones, 1);
    around->ones2 = cblas_ddot((int)count, around->ones, 1, around->ones, 1);
    return true;
}

/* `duals` holds the means, and then each step's coefficients. */
void kpi_tree_system_solve(const kpi_tree_system *around, const kpi_block_values *values,
                           double *duals)
{
    const size_t count = around->count, steps = values->steps;
    double *columns = duals + steps;
    for (size_t i = 0; i < count; i++) {
        const double *row =
            values_of(around->tree, values, around->members[i].from, around->members[i].to);
        for (size_t step = 0; step < steps; step++)
            columns[step * count + i] = row[step];
    }
    kpi_whiten(around->lower, count, columns, steps);
    for (size_t step = 0; step < steps; step++) {
        double *column = columns + step * count;
        duals[step] = cblas_ddot((int)count, around->ones, 1, column, 1) / around->ones2;
        cblas_daxpy((int)count, -duals[step], around->ones, 1, column, 1);
    }
    kpi_solve_triangle(kpi_transposed(kpi_by_columns(around->lower, count, count)), KPI_UPPER,
                       kpi_by_columns(columns, count, steps));
    for (size_t step = 0; step < steps; step++) {
        for (size_t i = 0; i < count; i++)
            columns[step * count + i] *= around->gains[i];
    }
}

static void find_covariances(kpi_tree_system *around, const kpi_place *places, size_t count)
{
    const kpi_covariance *covariance = &around->tree->process->covariance;
    for (size_t k = 0; k < count; k++) {
        const kpi_place place = kpi_stretched(covariance, &places[k]);
        (KPI_HAS_WIDE ? measure_wide : measure)(around, &place, 0,
                                                around->covariances + k * around->count);
    }
    kpi_covariances_at(covariance, around->covariances, count * around->count);
}

void kpi_tree_system_estimate(kpi_tree_system *around, const double *duals, size_t steps,
                              const kpi_place *places, size_t count, double *estimates)
{
    const size_t members = around->count;
    find_covariances(around, places, count);
    for (size_t k = 0; k < count; k++) {
        memcpy(estimates + k * steps, duals, steps * sizeof *duals);
        if (steps == 1) /* a product would spend its time on packing */
            estimates[k] +=
                cblas_ddot((int)members, around->covariances + k * members, 1, duals + 1, 1);
    }
    if (steps > 1)
        kpi_multiply(kpi_by_rows(estimates, count, steps), 1, 1,
                     kpi_by_rows(around->covariances, count, members),
                     kpi_by_columns(duals + steps, members, steps));
}

void kpi_tree_system_variances(kpi_tree_system *around, const kpi_place *places, size_t count,
                               double *variances)
{
    const size_t members = around->count;
    find_covariances(around, places, count);
    for (size_t k = 0; k < count; k++) {
        for (size_t i = 0; i < members; i++)
            around->covariances[k * members + i] *= around->gains[i];
    }
    kpi_whiten(around->lower, members, around->covariances, count);
    for (size_t k = 0; k < count; k++) {
        const double *column = around->covariances + k * members;
        const double shortfall = 1 - cblas_ddot((int)members, around->ones, 1, column, 1);
        variances[k] = fmax(0, 1 - cblas_ddot((int)members, column, 1, column, 1) +
                                   shortfall * shortfall / around->ones2);
    }
}
