/* A large network needs so many of these small systems that they have a solver of their own. */
#include "fit/kriging/from_neighbours.h"

#include "base/platform.h"

/* A row holds the upper triangle's part, then the covariance to the station, and a 1. */
enum {
    RIGHT = KPI_OTHERS,
    ONES,
    WIDTH = KPI_OTHERS + KPI_LANES
};

static void fill(double (*rows)[WIDTH], const kpi_process *process, const kpi_place *place,
                 const kpi_others *others)
{
    const size_t count = others->count;
    kpi_place places[KPI_OTHERS + 1];
    double packed[KPI_OTHERS * (KPI_OTHERS + 1) / 2], *next = packed;
    for (size_t i = 0; i < count; i++) {
        const size_t other = others->neighbours[i].index;
        places[i] = kpi_stretched(&process->covariance, &process->network->places[other]);
        rows[i][i] = process->covariance.partial_sill + kpi_process_noise(process, other);
        rows[i][ONES] = 1;
    }
    places[count] = kpi_stretched(&process->covariance, place);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i + 1; j <= count; j++)
            *next++ = kpi_distance2(&places[i], &places[j]);
    }
    kpi_covariances_at(&process->covariance, packed, (size_t)(next - packed));
    next = packed;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i + 1; j < count; j++)
            rows[i][j] = *next++;
        rows[i][RIGHT] = *next++;
    }
}

/* Gauss's elimination, which is L D L' here. A neighbour that adds nothing to those before it gets
 * a zero for its pivot's reciprocal, and so no weight. */
static void eliminate(double (*rows)[WIDTH], size_t count, double *reciprocals)
{
    for (size_t j = 0; j < count; j++) {
        reciprocals[j] = rows[j][j] > 1e-13 ? 1 / rows[j][j] : 0;
        const kpi_lanes *pivot_row = (const kpi_lanes *)rows[j];
        for (size_t i = j + 1; i < count; i++) {
            const double share = rows[j][i] * reciprocals[j];
            for (size_t k = i / KPI_LANES; k < WIDTH / KPI_LANES; k++)
                ((kpi_lanes *)rows[i])[k] -= share * pivot_row[k];
        }
    }
}

static void solve(const kpi_process *process, const kpi_place *place, kpi_others *others)
{
    double rows[KPI_OTHERS][WIDTH] = {{0}}, reciprocals[KPI_OTHERS];
    double explained = 0, shortfall = 1, ones2 = 0;
    fill(rows, process, place, others);
    eliminate(rows, others->count, reciprocals);
    for (size_t i = 0; i < others->count; i++) {
        explained += rows[i][RIGHT] * rows[i][RIGHT] * reciprocals[i];
        shortfall -= rows[i][RIGHT] * rows[i][ONES] * reciprocals[i];
        ones2 += rows[i][ONES] * rows[i][ONES] * reciprocals[i];
    }
    const double share = shortfall / ones2; /* of the ones, so that the weights sum to 1 */
    others->variance = fmax(process->covariance.partial_sill - explained + shortfall * share, 0);
    for (size_t i = others->count; i-- > 0;) {
        double rest = rows[i][RIGHT] + share * rows[i][ONES];
        for (size_t j = others->count; --j > i;)
            rest -= rows[i][j] * others->weights[j];
        others->weights[i] = rest * reciprocals[i];
    }
}

KPI_WIDE static void solve_wide(const kpi_process *process, const kpi_place *place,
                                kpi_others *others)
{
    solve(process, place, others);
}

void kpi_weigh_others(const kpi_process *process, size_t station, kpi_others *others)
{
    const kpi_network *network = process->network;
    const kpi_place *place = &network->places[station];
    others->count = network->nearest_count;
    for (size_t i = 0; i < others->count; i++) {
        const uint32_t other = network->nearest[station][i];
        others->neighbours[i] =
            (kpi_neighbour){other, kpi_distance2(place, &network->places[other])};
    }
    (KPI_HAS_WIDE ? solve_wide : solve)(process, place, others);
}
