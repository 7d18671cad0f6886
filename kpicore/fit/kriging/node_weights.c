#include "fit/kriging/node_weights.h"

#include "base/parallel.h"
#include "base/status.h"
#include "fit/kriging/local_system.h"
#include "fit/numerics/dense.h"

#include <cblas.h>
#include <string.h>

#define NODES_AT_ONCE 256

typedef struct {
    kpi_kriging *kriging;
    const kpi_field *field;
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
    const kpi_field *field = plan->field;
    const size_t count = field->network->count, first = batch * NODES_AT_ONCE;
    const size_t nodes = batch_end(plan, batch) - first;
    const int n = (int)count;
    double *weights = plan->kriging->dense + first * count;
    for (size_t k = 0; k < nodes; k++) {
        for (size_t i = 0; i < count; i++)
            weights[k * count + i] = kpi_covariance_between(
                &field->covariance, &plan->nodes[first + k], &field->network->places[i]);
    }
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
static double rim_noise(double distance2, double rim2, double semivariance)
{
    const double share2 = distance2 / rim2, share4 = share2 * share2;
    const double nearness = fmin(share4 * share4, 1 - 1e-4), odds = nearness / (1 - nearness);
    return semivariance * odds * odds;
}

static void weigh_node(const planning *plan, size_t node)
{
    const kpi_field *field = plan->field;
    kpi_kriging *kriging = plan->kriging;
    kpi_neighbour found[KPI_MOST_LOCAL + 1];
    kpi_local_system system;
    double noise[KPI_MOST_LOCAL], weights[KPI_MOST_LOCAL];
    kpi_tree_most_telling(&field->network->tree, &plan->nodes[node], KPI_MOST_LOCAL + 1, found);
    kpi_local_fill(&system, field, &plan->nodes[node], found, KPI_MOST_LOCAL);
    const double rim2 = found[KPI_MOST_LOCAL].distance2 + 1e-30;
    for (size_t i = 0; i < KPI_MOST_LOCAL; i++) {
        noise[i] = rim_noise(found[i].distance2, rim2, 1 - system.right[i]);
        system.matrix[i][i] += noise[i];
    }
    double variance = kpi_local_ordinary(&system, field->covariance.partial_sill, weights);
    for (size_t i = 0; i < KPI_MOST_LOCAL; i++) {
        variance -= weights[i] * weights[i] * noise[i]; /* that noise is not in the readings */
        kriging->neighbours[node * KPI_MOST_LOCAL + i] = found[i].index;
        kriging->weights[node * KPI_MOST_LOCAL + i] = (float)weights[i];
    }
    kriging->variances[node] = fmax(variance, 0) + field->nugget;
}

static kpi_status weigh_neighbours(void *context, size_t batch, kpi_error *error)
{
    (void)error;
    for (size_t node = batch * NODES_AT_ONCE; node < batch_end(context, batch); node++)
        weigh_node(context, node);
    return KPI_OK;
}

static kpi_status plan_dense(planning *plan, size_t batches, kpi_error *error)
{
    const kpi_network *network = plan->field->network;
    for (size_t i = 0; i < network->count; i++) {
        plan->stations[i] = (uint32_t)i;
        plan->ones[i] = 1;
    }
    plan->kriging->dense = KPI_NEW(double, plan->kriging->node_count * network->count);
    plan->lower = KPI_NEW(double, network->count * network->count);
    kpi_status status = plan->lower && plan->kriging->dense ? KPI_OK : KPI_NO_MEMORY(error);
    if (status == KPI_OK &&
        !kpi_field_factor(plan->field, plan->stations, network->count, plan->lower))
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

kpi_status kpi_kriging_plan(kpi_kriging *kriging, const kpi_field *field, const kpi_place *nodes,
                            size_t node_count, kpi_error *error)
{
    const size_t batches = (node_count + NODES_AT_ONCE - 1) / NODES_AT_ONCE;
    planning plan = {.kriging = kriging, .field = field, .nodes = nodes};
    *kriging = (kpi_kriging){.station_count = field->network->count,
                             .node_count = node_count,
                             .variances = KPI_NEW(double, node_count)};
    if (!kriging->variances)
        return KPI_NO_MEMORY(error);
    if (field->network->count <= KPI_SMALL_NETWORK)
        return plan_dense(&plan, batches, error);
    kriging->neighbours = KPI_NEW(uint32_t, node_count * KPI_MOST_LOCAL);
    kriging->weights = kpi_allocate(node_count * KPI_MOST_LOCAL, sizeof(float));
    if (!kriging->neighbours || !kriging->weights)
        return KPI_NO_MEMORY(error);
    return kpi_parallel(field->network->threads, batches, weigh_neighbours, &plan, error);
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
    memset(nodes, 0, kriging->node_count * steps * sizeof *nodes);
    for (size_t k = 0; k < kriging->node_count * KPI_MOST_LOCAL; k += 4) {
        double *restrict out = nodes + k / KPI_MOST_LOCAL * steps;
        const uint32_t *from = kriging->neighbours + k;
        const double *a = values + from[0] * steps, *b = values + from[1] * steps;
        const double *c = values + from[2] * steps, *d = values + from[3] * steps;
        const float *w = kriging->weights + k;
        for (size_t step = 0; step < steps; step++)
            out[step] += (w[0] * a[step] + w[1] * b[step]) + (w[2] * c[step] + w[3] * d[step]);
    }
}
