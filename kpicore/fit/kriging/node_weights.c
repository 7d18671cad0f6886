/* Solves one system for a small network, and one for each node of a large one. */
#include "fit/kriging/node_weights.h"

#include "base/order.h"
#include "base/parallel.h"
#include "base/status.h"
#include "fit/kriging/lane_system.h"
#include "fit/numerics/dense.h"
#include "fit/numerics/weighted_sum.h"

#include <cblas.h>
#include <string.h>

#define NODES_AT_ONCE 1024 /* enough to pay for a call of BLAS, or for starting a window */

typedef struct {
    kpi_kriging *kriging;
    const kpi_process *process;
    const kpi_place *nodes;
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
    const kpi_process *process = plan->process;
    const size_t count = process->network->count, first = batch * NODES_AT_ONCE;
    const size_t nodes = batch_end(plan, batch) - first;
    const int n = (int)count;
    double *weights = plan->kriging->dense + first * count;
    for (size_t k = 0; k < nodes; k++)
        kpi_covariances_to(&process->covariance, &plan->nodes[first + k], process->network->places,
                           count, weights + k * count);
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

/* Noise that grows without limit toward the neighbourhood's rim lets stations enter and leave it
 * with no weight, so the map has no steps (Gribov and Krivoruchko, 2004). */
static double rim_noise(double share2, double semivariance)
{
    const double share4 = share2 * share2;
    const double nearness = share4 * share4, odds = nearness / (1 + 1e-4 - nearness);
    return semivariance * odds * odds;
}

typedef struct {
    kpi_lane_system system;
    kpi_moving_window windows[KPI_LANES];
} weighing;

static void admit_newcomers(const kpi_process *process, weighing *work, size_t lane)
{
    const kpi_moving_window *window = &work->windows[lane];
    for (size_t i = 0; i < KPI_WINDOW; i++) {
        if (!(window->newcomers >> i & 1))
            continue;
        double row[KPI_WINDOW];
        kpi_covariances_to(&process->covariance, &window->places[i], window->places, KPI_WINDOW,
                           row);
        row[i] = process->covariance.partial_sill + kpi_process_noise(process, window->stations[i]);
        for (size_t j = 0; j < KPI_WINDOW; j++)
            work->system.rows[KPI_GREATER(i, j)][KPI_LESSER(i, j)][lane] = row[j];
    }
}

static void pose_node(const planning *plan, weighing *work, size_t node, size_t lane)
{
    kpi_moving_window *window = &work->windows[lane];
    double right[KPI_WINDOW], noise[KPI_WINDOW];
    kpi_window_move(window, &plan->nodes[node]);
    admit_newcomers(plan->process, work, lane);
    kpi_covariances_to(&plan->process->covariance, &plan->nodes[node], window->places, KPI_WINDOW,
                       right);
    const double per_rim2 = 1 / (window->rim2 + 1e-30);
    for (size_t i = 0; i < KPI_WINDOW; i++)
        noise[i] = rim_noise(window->seeming2[i] * per_rim2, 1 - right[i]);
    for (size_t i = 0; i < KPI_WINDOW; i++) {
        work->system.noise[i][lane] = noise[i];
        work->system.rows[KPI_ROW_RIGHT][i][lane] = right[i];
    }
}

static void keep_node(const planning *plan, const weighing *work, size_t node, size_t lane)
{
    const double variance = plan->process->covariance.partial_sill - work->system.explained[lane];
    plan->kriging->variances[node] = KPI_GREATER(variance, 0) + plan->process->nugget;
    for (size_t i = 0; i < KPI_WINDOW; i++) {
        plan->kriging->neighbours[node * KPI_WINDOW + i] = work->windows[lane].stations[i];
        plan->kriging->weights[node * KPI_WINDOW + i] = (float)work->system.weights[i][lane];
    }
}

/* Each lane walks its own part of the nodes. */
static void weigh_run(const planning *plan, weighing *work, size_t first, size_t end)
{
    const size_t part = (end - first + KPI_LANES - 1) / KPI_LANES;
    for (size_t lane = 0; lane < KPI_LANES; lane++)
        kpi_window_start(&work->windows[lane], &plan->process->network->tree);
    for (size_t node = first; node < first + part; node++) {
        for (size_t lane = 0; lane < KPI_LANES; lane++)
            pose_node(plan, work, KPI_LESSER(node + lane * part, end - 1), lane);
        kpi_lanes_solve(&work->system);
        for (size_t lane = 0; lane < KPI_LANES; lane++)
            keep_node(plan, work, KPI_LESSER(node + lane * part, end - 1), lane);
    }
}

static kpi_status weigh_neighbours(void *context, size_t batch, kpi_error *error)
{
    weighing *work = kpi_aligned_allocate(sizeof *work);
    if (!work)
        return KPI_NO_MEMORY(error);
    memset(&work->system, 0, sizeof work->system);
    weigh_run(context, work, batch * NODES_AT_ONCE, batch_end(context, batch));
    kpi_aligned_free(work);
    return KPI_OK;
}

static kpi_status plan_dense(planning *plan, size_t batches, kpi_error *error)
{
    const kpi_network *network = plan->process->network;
    for (size_t i = 0; i < network->count; i++) {
        plan->stations[i] = (uint32_t)i;
        plan->ones[i] = 1;
    }
    plan->kriging->dense = KPI_NEW(double, plan->kriging->node_count * network->count);
    plan->lower = KPI_NEW(double, network->count * network->count);
    kpi_status status = plan->lower && plan->kriging->dense ? KPI_OK : KPI_NO_MEMORY(error);
    if (status == KPI_OK &&
        !kpi_process_factor(plan->process, plan->stations, network->count, plan->lower))
        status = KPI_FAIL(error, KPI_ERR_DATA,
                          "the variogram makes the stations' covariances singular; give it a "
                          "larger nugget or a shorter range");
    if (status == KPI_OK) {
        kpi_whiten(plan->lower, network->count, plan->ones, 1);
        status = kpi_parallel(network->threads, batches, weigh_all_stations, plan, error);
    }
    free(plan->lower);
    return status;
}

kpi_status kpi_kriging_plan(kpi_kriging *kriging, const kpi_process *process,
                            const kpi_place *nodes, size_t node_count, kpi_error *error)
{
    const size_t batches = (node_count + NODES_AT_ONCE - 1) / NODES_AT_ONCE;
    planning plan = {.kriging = kriging, .process = process, .nodes = nodes};
    *kriging = (kpi_kriging){.station_count = process->network->count,
                             .node_count = node_count,
                             .variances = KPI_NEW(double, node_count)};
    if (!kriging->variances)
        return KPI_NO_MEMORY(error);
    if (process->network->count <= KPI_SMALL_NETWORK)
        return plan_dense(&plan, batches, error);
    kriging->neighbours = KPI_NEW(uint32_t, node_count * KPI_WINDOW);
    kriging->weights = kpi_allocate(node_count * KPI_WINDOW, sizeof(float));
    if (!kriging->neighbours || !kriging->weights)
        return KPI_NO_MEMORY(error);
    return kpi_parallel(process->network->threads, batches, weigh_neighbours, &plan, error);
}

void kpi_kriging_free(kpi_kriging *kriging)
{
    free(kriging->variances);
    free(kriging->dense);
    free(kriging->neighbours);
    free(kriging->weights);
    *kriging = (kpi_kriging){0};
}

void kpi_kriging_apply(const kpi_kriging *kriging, size_t steps, const double *values,
                       double *nodes)
{
    if (kriging->dense) {
        kpi_multiply(kpi_by_rows(nodes, kriging->node_count, steps), 0, 1,
                     kpi_by_rows(kriging->dense, kriging->node_count, kriging->station_count),
                     kpi_by_rows(values, kriging->station_count, steps));
        return;
    }
    kpi_summands window;
    for (size_t node = 0; node < kriging->node_count; node++) {
        window.count = 0;
        for (size_t k = node * KPI_WINDOW; k < (node + 1) * KPI_WINDOW; k++)
            kpi_summands_add(&window, kriging->weights[k], values + kriging->neighbours[k] * steps);
        kpi_weighted_sum(&window, steps, nodes + node * steps);
    }
}
