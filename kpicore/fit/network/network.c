/* Finds each station's neighbours, and factors the covariances of a group of stations. */
#include "fit/network/network.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/numerics/dense.h"

#include <cblas.h>
#include <string.h>

#define MOST_RUNS 256         /* enough to keep every thread busy to the end */
#define SPREAD_NEIGHBOUR 6    /* the ring around a station in an even network */
#define COLLOCATED_SHARE 0.01 /* of the spread */

/* Keeps the matrices positive definite in double precision, also for the smoothest family. */
#define LEAST_NOISE 1e-10
#define OUTLIER_NOISE 100.0 /* sills */

static void find_compass(kpi_network *network, const kpi_earth *earth)
{
    kpi_place centre = {{0, 0, 0}};
    for (size_t i = 0; i < network->count; i++) {
        for (int k = 0; k < 3; k++)
            centre.at[k] += network->places[i].at[k] / (double)network->count;
    }
    double farthest2 = 0;
    for (size_t i = 0; i < network->count; i++)
        farthest2 = fmax(farthest2, kpi_distance2(&centre, &network->places[i]));
    network->diameter = 2 * sqrt(farthest2);

    const double *at = centre.at, off_axis = hypot(at[0], at[1]);
    const double longitude = atan2(at[1], at[0]), latitude = atan2(at[2], off_axis);
    if (earth->radius == 0)
        network->compass = (kpi_compass){{{1, 0, 0}}, {{0, 1, 0}}, false};
    else if (hypot(off_axis, at[2]) < 0.85 * earth->radius)
        network->compass = (kpi_compass){.north = {{0, 0, 1}}, .zonal = true};
    else
        network->compass = (kpi_compass){
            {{-sin(longitude), cos(longitude), 0}},
            {{-sin(latitude) * cos(longitude), -sin(latitude) * sin(longitude), cos(latitude)}},
            false};
}

typedef struct {
    const kpi_network *network;
    kpi_item_work work;
    void *context;
    size_t run_length;
} station_loop;

static kpi_status work_on_run(void *context, size_t run, kpi_error *error)
{
    const station_loop *loop = context;
    const size_t end = KPI_LESSER((run + 1) * loop->run_length, loop->network->count);
    for (size_t at = run * loop->run_length; at < end; at++)
        KPI_TRY(loop->work(loop->context, loop->network->tree.order[at], error));
    return KPI_OK;
}

kpi_status kpi_for_each_station(const kpi_network *network, kpi_item_work work, void *context,
                                kpi_error *error)
{
    station_loop loop = {network, work, context, 1 + network->count / MOST_RUNS};
    return kpi_parallel(network->threads, (network->count + loop.run_length - 1) / loop.run_length,
                        work_on_run, &loop, error);
}

static kpi_status find_neighbours(void *context, size_t station, kpi_error *error)
{
    (void)error;
    const kpi_network *network = context;
    kpi_neighbour found[KPI_OTHERS];
    const kpi_exclusion itself = {.index = station};
    const size_t count =
        kpi_tree_nearest(&network->tree, &network->places[station], &itself, KPI_OTHERS, found);
    for (size_t k = 0; k < count; k++)
        network->nearest[station][k] = found[k].index;
    const double spread = sqrt(found[KPI_LESSER(count, SPREAD_NEIGHBOUR) - 1].distance2);
    const bool is_collocated = sqrt(found[0].distance2) < COLLOCATED_SHARE * spread;
    network->spreads[station] = spread;
    network->collocated[station] = is_collocated ? found[0].index : (uint32_t)station;
    return KPI_OK;
}

static kpi_status measure_neighbours(kpi_network *network, kpi_error *error)
{
    network->nearest = kpi_allocate(network->count, sizeof *network->nearest);
    network->nearest_count = KPI_LESSER(network->count - 1, KPI_OTHERS);
    if (!network->nearest)
        return KPI_NO_MEMORY(error);
    KPI_TRY(kpi_for_each_station(network, find_neighbours, network, error));
    double *sorted = KPI_NEW(double, network->count);
    if (!sorted)
        return KPI_NO_MEMORY(error);
    memcpy(sorted, network->spreads, network->count * sizeof *sorted);
    qsort(sorted, network->count, sizeof *sorted, kpi_by_number);
    network->spacing = sorted[network->count / 2] * sqrt(M_PI / SPREAD_NEIGHBOUR);
    free(sorted);
    if (!(network->spacing > 0))
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "most stations stand at one spot on the ground; check the coordinates");
    return KPI_OK;
}

kpi_status kpi_network_build(kpi_network *network, const kpi_readings *readings,
                             const kpi_earth *earth, int threads, kpi_error *error)
{
    const size_t count = readings->station_count;
    *network = (kpi_network){.count = count,
                             .places = KPI_NEW(kpi_place, count),
                             .spreads = KPI_NEW(double, count),
                             .collocated = KPI_NEW(uint32_t, count),
                             .outliers = KPI_NEW(bool, count),
                             .threads = threads};
    if (!network->places || !network->spreads || !network->collocated || !network->outliers)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const double x = readings->x[i], y = readings->y[i];
        if (!kpi_earth_place(earth, x, y, &network->places[i]) ||
            (earth->x_period > 0 && fabs(y) > earth->x_period / 4))
            return KPI_FAIL(error, KPI_ERR_DATA,
                            "station %.80s at (%.10g, %.10g) is no place in the CRS; check the CRS "
                            "and the order of the coordinates",
                            readings->ids[i], x, y);
    }
    KPI_TRY(kpi_tree_build(&network->tree, network->places, count, error));
    find_compass(network, earth);
    KPI_TRY(measure_neighbours(network, error));
    if (count <= KPI_SMALL_NETWORK)
        return KPI_OK;
    return kpi_tree_rank(&network->tree, network->spreads, error);
}

void kpi_network_free(kpi_network *network)
{
    free(network->places);
    kpi_tree_free(&network->tree);
    free(network->nearest);
    free(network->spreads);
    free(network->collocated);
    free(network->outliers);
}

size_t kpi_network_group_count(const kpi_network *network)
{
    return network->count <= KPI_SMALL_NETWORK
               ? 1
               : kpi_tree_group_count(&network->tree, KPI_GROUP_SIZE);
}

kpi_process kpi_process_of(const kpi_network *network, const kpi_variogram *variogram)
{
    kpi_process process = {.network = network,
                           .covariance = kpi_covariance_of(variogram, &network->compass),
                           .nugget = variogram->nugget};
    /* Enough for collocated stations to act as their mean. Without it, a small nugget would have
     * kriging carry the steep slope between them far across the map. */
    process.collocated_noise = 0.05 * kpi_semivariance(&process.covariance, network->spacing);
    return process;
}

double kpi_process_noise(const kpi_process *process, size_t station)
{
    if (process->network->outliers[station])
        return OUTLIER_NOISE;
    const double least =
        process->network->collocated[station] == station ? 0 : process->collocated_noise;
    const double noise = process->nugget > least ? process->nugget : least;
    return LEAST_NOISE + noise * (process->noise_factors ? process->noise_factors[station] : 1);
}

bool kpi_process_factor(const kpi_process *process, const uint32_t *stations, size_t count,
                        double *lower)
{
    const kpi_place *places = process->network->places;
    for (size_t j = 0; j < count; j++) {
        double *column = lower + j * count;
        for (size_t i = j + 1; i < count; i++)
            column[i] = kpi_lag2(&process->covariance, &places[stations[i]], &places[stations[j]]);
        kpi_covariances_at(&process->covariance, column + j + 1, count - j - 1);
        column[j] = process->covariance.partial_sill + kpi_process_noise(process, stations[j]);
    }
    return kpi_cholesky(kpi_by_columns(lower, count, count));
}

void kpi_whiten(const double *lower, size_t count, double *vectors, size_t columns)
{
    kpi_solve_triangle(kpi_by_columns(lower, count, count), KPI_LOWER,
                       kpi_by_columns(vectors, count, columns));
}

double kpi_project_out(double *direction, size_t count, double *vectors, size_t columns)
{
    const int n = (int)count;
    const double length2 = cblas_ddot(n, direction, 1, direction, 1);
    cblas_dscal(n, 1 / sqrt(length2), direction, 1);
    for (double *vector = vectors; vector < vectors + columns * count; vector += count)
        cblas_daxpy(n, -cblas_ddot(n, direction, 1, vector, 1), direction, 1, vector, 1);
    return length2;
}
