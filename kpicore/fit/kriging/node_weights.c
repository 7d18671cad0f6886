/* Solves one system for a small network, and leaves a large one to its tiles. */
#include "fit/kriging/node_weights.h"

#include "base/parallel.h"
#include "base/status.h"
#include "fit/numerics/dense.h"

#include <cblas.h>
#include <string.h>

#define NODES_AT_ONCE 1024 /* enough to pay for a call of BLAS */

typedef struct {
    kpi_kriging *kriging;
    uint32_t stations[KPI_SMALL_NETWORK];
    double *lower;
    double ones[KPI_SMALL_NETWORK]; /* whitened */
} planning;

static size_t batch_end(const planning *plan, size_t batch)
{
    const size_t end = (batch + 1) * NODES_AT_ONCE;
    return end < plan->kriging->node_count ? end : plan->kriging->node_count;
}

static kpi_status weigh_all_stations(void *context, size_t batch, kpi_error *error)
{
    (void)error;
    const planning *plan = context;
    const kpi_process *process = plan->kriging->process;
    const size_t count = process->network->count, first = batch * NODES_AT_ONCE;
    const size_t nodes = batch_end(plan, batch) - first;
    const int n = (int)count;
    double *weights = plan->kriging->dense + first * count;
    for (size_t k = 0; k < nodes; k++)
        kpi_covariances_to(&process->covariance, &plan->kriging->grid.places[first + k],
                           process->network->places, count, weights + k * count);
    kpi_whiten(plan->lower, count, weights, nodes);
    const double ones2 = cblas_ddot(n, plan->ones, 1, plan->ones, 1);
    for (size_t k = 0; k < nodes; k++) {
        double *column = weights + k * count;
        const double shortfall = 1 - cblas_ddot(n, plan->ones, 1, column, 1);
        plan->kriging->variances[first + k] =
            fmax(0, 1 - cblas_ddot(n, column, 1, column, 1) + shortfall * shortfall / ones2);
        cblas_daxpy(n, shortfall / ones2, plan->ones, 1, column, 1);
    }
    kpi_solve_triangle(kpi_transposed(kpi_by_columns(plan->lower, count, count)), KPI_UPPER,
                       kpi_by_columns(weights, count, nodes));
    return KPI_OK;
}

static kpi_status plan_dense(planning *plan, size_t batches, kpi_error *error)
{
    const kpi_network *network = plan->kriging->process->network;
    for (size_t i = 0; i < network->count; i++) {
        plan->stations[i] = (uint32_t)i;
        plan->ones[i] = 1;
    }
    plan->kriging->dense = KPI_NEW(double, plan->kriging->node_count * network->count);
    plan->lower = KPI_NEW(double, network->count * network->count);
    plan->kriging->variances = KPI_NEW(double, plan->kriging->node_count);
    kpi_status status = plan->lower && plan->kriging->dense && plan->kriging->variances
                            ? KPI_OK
                            : KPI_NO_MEMORY(error);
    if (status == KPI_OK &&
        !kpi_process_factor(plan->kriging->process, plan->stations, network->count, plan->lower))
        status = KPI_SINGULAR(error);
    if (status == KPI_OK) {
        kpi_whiten(plan->lower, network->count, plan->ones, 1);
        status = kpi_parallel(network->threads, batches, weigh_all_stations, plan, error);
    }
    free(plan->lower);
    return status;
}

kpi_status kpi_kriging_plan(kpi_kriging *kriging, const kpi_process *process, kpi_node_grid grid,
                            kpi_error *error)
{
    *kriging = (kpi_kriging){process, grid, .node_count = grid.columns * grid.rows};
    if (process->network->count > KPI_SMALL_NETWORK)
        return kpi_block_tree_build(&kriging->tree, process, error);
    planning plan = {.kriging = kriging};
    return plan_dense(&plan, (kriging->node_count + NODES_AT_ONCE - 1) / NODES_AT_ONCE, error);
}

void kpi_kriging_free(kpi_kriging *kriging)
{
    free(kriging->variances);
    free(kriging->dense);
    kpi_block_tree_free(&kriging->tree);
    *kriging = (kpi_kriging){0};
}

kpi_status kpi_kriging_variances(const kpi_kriging *kriging, double *variances,
                                 kpi_progress *progress, kpi_error *error)
{
    if (!kriging->dense)
        return kpi_krige_tiles(&kriging->tree, &kriging->grid, NULL, variances, progress, error);
    memcpy(variances, kriging->variances, kriging->node_count * sizeof *variances);
    return KPI_OK;
}

kpi_status kpi_kriging_apply(const kpi_kriging *kriging, size_t steps, const double *values,
                             double *nodes, kpi_progress *progress, kpi_error *error)
{
    const size_t stations = kriging->process->network->count;
    if (kriging->dense) {
        kpi_multiply(kpi_by_rows(nodes, kriging->node_count, steps), 0, 1,
                     kpi_by_rows(kriging->dense, kriging->node_count, stations),
                     kpi_by_rows(values, stations, steps));
        return KPI_OK;
    }
    const kpi_block_values blocks = {steps, values, kpi_allocate(stations * steps, sizeof(double))};
    if (!blocks.means)
        return KPI_NO_MEMORY(error);
    kpi_block_tree_average(&kriging->tree, &blocks);
    const kpi_status status =
        kpi_krige_tiles(&kriging->tree, &kriging->grid, &blocks, nodes, progress, error);
    free(blocks.means);
    return status;
}
