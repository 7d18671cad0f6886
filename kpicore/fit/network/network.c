/* Finds each station's neighbours, and factors the covariances of a group of stations. */
#include "fit/network/network.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/numerics/dense.h"

#include <cblas.h>
#include <string.h>

#define MOST_RUNS 256         /* enough to keep every thread busy to the end */
#define STATIONS_A_WAVE 32768 /* between two reports of progress */
#define SPREAD_NEIGHBOUR 6    /* the ring around a station in an even network */

/* A site is narrower than this share of the distance to the ring around it. One of more stations
 * than a ring could be a small network of its own, so it must be narrower still. */
#define SITE_SHARE 0.01
#define CROWDED_SITE_SHARE 0.001
#define MOST_AT_A_SITE 64

/* Keeps the matrices positive definite in double precision, also for the smoothest family. */
#define LEAST_NOISE 1e-10
#define LEAST_SITE_NOISE 1e-7 /* where the rest of two rows is the same */
#define OUTLIER_NOISE 100.0   /* sills */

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
    size_t first, end, run_length;
} station_loop;

static kpi_status work_on_run(void *context, size_t run, kpi_error *error)
{
    const station_loop *loop = context;
    const size_t first = loop->first + run * loop->run_length;
    for (size_t at = first; at < KPI_LESSER(first + loop->run_length, loop->end); at++)
        KPI_TRY(loop->work(loop->context, loop->network->tree.order[at], error));
    return KPI_OK;
}

kpi_status kpi_for_each_station(const kpi_network *network, kpi_item_work work, void *context,
                                kpi_error *error)
{
    const size_t wave = KPI_LESSER(network->count, STATIONS_A_WAVE);
    station_loop loop = {network, work, context, .run_length = 1 + wave / MOST_RUNS};
    for (; loop.first < network->count; loop.first = loop.end) {
        loop.end = KPI_LESSER(loop.first + wave, network->count);
        const size_t runs = (loop.end - loop.first + loop.run_length - 1) / loop.run_length;
        KPI_TRY(kpi_parallel(network->threads, runs, work_on_run, &loop, error));
        if (wave < network->count) /* a fit takes about ten such passes */
            KPI_TRY(kpi_progress_advance(network->progress,
                                         0.2 * (double)wave / (double)network->count, error));
    }
    return KPI_OK;
}

/* The first of the station and of those neighbours that share its site. */
static uint32_t first_at_site(const kpi_network *network, size_t station,
                              const kpi_neighbour *found, size_t count)
{
    uint32_t first = (uint32_t)station, least = first;
    for (size_t k = 0; k + 1 < count && (k == 0 || 2 * (k + 2) <= network->count); k++) {
        const double share = k + 1 < SPREAD_NEIGHBOUR ? SITE_SHARE : CROWDED_SITE_SHARE;
        const double ring2 = found[KPI_LESSER(k + SPREAD_NEIGHBOUR, count) - 1].distance2;
        least = KPI_LESSER(least, found[k].index);
        first = found[k].distance2 < share * share * ring2 ? least : first;
    }
    return first;
}

typedef struct {
    const kpi_network *network;
    const double *firsts; /* once the sites are known: NaN but for the first station of each */
} neighbour_search;

static kpi_status find_neighbours(void *context, size_t station, kpi_error *error)
{
    (void)error;
    const neighbour_search *search = context;
    const kpi_network *network = search->network;
    const kpi_place *place = &network->places[station];
    const kpi_exclusion own = {search->firsts ? network->collocated[station] : station,
                               search->firsts, 1};
    kpi_neighbour found[MOST_AT_A_SITE];
    size_t count = kpi_tree_nearest(&network->tree, place, &own, KPI_OTHERS, found);
    for (size_t k = 0; k < count; k++)
        network->nearest[station][k] = found[k].index;
    if (count == 0)
        return KPI_OK;
    network->spreads[station] = sqrt(found[KPI_LESSER(count, SPREAD_NEIGHBOUR) - 1].distance2);
    if (search->firsts)
        return KPI_OK;
    if (network->spreads[station] * sqrt((double)network->count) <
        CROWDED_SITE_SHARE * network->diameter)
        count = kpi_tree_nearest(&network->tree, place, &own, MOST_AT_A_SITE, found);
    network->collocated[station] = first_at_site(network, station, found, count);
    return KPI_OK;
}

/* Moves each site's stations to their centre, so that kriging sees no slope between them. */
static void join_sites(kpi_network *network)
{
    for (size_t i = 0; i < network->count; i++) {
        const uint32_t first = network->collocated[i] = network->collocated[network->collocated[i]];
        const double size = ++network->site_sizes[first];
        for (int k = 0; k < 3; k++)
            network->places[first].at[k] +=
                (network->places[i].at[k] - network->places[first].at[k]) / size;
        network->site_count += first == i;
    }
    for (size_t i = 0; i < network->count; i++) {
        network->places[i] = network->places[network->collocated[i]];
        network->site_sizes[i] = network->site_sizes[network->collocated[i]];
    }
}

static kpi_status measure_neighbours(kpi_network *network, double *scratch, kpi_error *error)
{
    KPI_TRY(
        kpi_for_each_station(network, find_neighbours, &(neighbour_search){network, NULL}, error));
    join_sites(network);
    if (network->site_count < network->count) {
        for (size_t i = 0; i < network->count; i++)
            scratch[i] = network->collocated[i] == i ? 0 : NAN;
        kpi_tree_free(&network->tree);
        KPI_TRY(kpi_tree_build(&network->tree, network->places, network->count, error));
        KPI_TRY(kpi_for_each_station(network, find_neighbours,
                                     &(neighbour_search){network, scratch}, error));
    }
    network->nearest_count = KPI_LESSER(network->site_count - 1, KPI_OTHERS);
    size_t count = 0;
    for (size_t i = 0; i < network->count; i++) {
        if (network->collocated[i] == i)
            scratch[count++] = network->spreads[i];
    }
    qsort(scratch, count, sizeof *scratch, kpi_by_number);
    network->spacing = scratch[count / 2] * sqrt(M_PI / SPREAD_NEIGHBOUR);
    if (!(network->spacing > 0) || count < 2)
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "most stations stand at one spot on the ground; check the coordinates");
    return KPI_OK;
}

kpi_status kpi_network_survey(kpi_network *network, const kpi_readings *readings,
                              const kpi_earth *earth, int threads, kpi_progress *progress,
                              kpi_error *error)
{
    const size_t count = readings->station_count;
    *network = (kpi_network){.count = count,
                             .places = KPI_NEW(kpi_place, count),
                             .spreads = KPI_NEW(double, count),
                             .collocated = KPI_NEW(uint32_t, count),
                             .site_sizes = KPI_NEW(uint32_t, count),
                             .nearest = kpi_allocate(count, sizeof *network->nearest),
                             .outliers = KPI_NEW(bool, count),
                             .threads = threads,
                             .progress = progress};
    if (!network->places || !network->spreads || !network->collocated || !network->site_sizes ||
        !network->nearest || !network->outliers)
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
    KPI_TRY(kpi_progress_advance(progress, 0.2, error));
    KPI_TRY(kpi_tree_build(&network->tree, network->places, count, error));
    find_compass(network, earth);
    double *scratch = KPI_NEW(double, count);
    const kpi_status status =
        scratch ? measure_neighbours(network, scratch, error) : KPI_NO_MEMORY(error);
    free(scratch);
    return status;
}

void kpi_network_free(kpi_network *network)
{
    free(network->places);
    kpi_tree_free(&network->tree);
    free(network->nearest);
    free(network->spreads);
    free(network->collocated);
    free(network->site_sizes);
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
    return (kpi_process){.network = network,
                         .covariance = kpi_covariance_of(variogram, &network->compass),
                         .nugget = variogram->nugget,
                         .per_sill = variogram->sill > 0 ? 1 / variogram->sill : 0};
}

static double stated_noise(const kpi_process *process, size_t station)
{
    const kpi_network *network = process->network;
    return (network->site_sizes[station] > 1 ? LEAST_SITE_NOISE : LEAST_NOISE) +
           (network->error_variances ? process->per_sill * network->error_variances[station] : 0);
}

double kpi_reading_noise(const kpi_process *process, size_t station)
{
    return stated_noise(process, station) + process->nugget;
}

double kpi_process_noise(const kpi_process *process, size_t station)
{
    if (process->network->outliers[station])
        return OUTLIER_NOISE;
    return stated_noise(process, station) +
           process->nugget * (process->noise_factors ? process->noise_factors[station] : 1);
}

static double count_at_site(const kpi_network *network, const uint32_t *stations, size_t count,
                            size_t station)
{
    size_t found = network->site_sizes[station] == 1;
    for (size_t i = 0; network->site_sizes[station] > 1 && i < count; i++)
        found += network->collocated[stations[i]] == network->collocated[station];
    return (double)found;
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
        column[j] = process->covariance.partial_sill +
                    kpi_process_noise(process, stations[j]) *
                        count_at_site(process->network, stations, count, stations[j]);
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
