/* The stations as places, and the random field that kriging assumes over them. */
#ifndef KPI_NETWORK_H
#define KPI_NETWORK_H

#include "base/parallel.h"
#include "fit/network/covariance.h"
#include "fit/network/kd_tree.h"
#include "kpi_fit.h"

/* Up to this many stations, one exact system serves all; beyond, neighbourhoods and groups. */
#define KPI_SMALL_NETWORK 320
#define KPI_GROUP_SIZE 128 /* five rings of stations, and a factor in a tenth of a millisecond */

/* The nearest ring or two of stations screen those behind them. */
#define KPI_OTHERS 16

typedef struct {
    size_t count;
    kpi_place *places;
    kpi_tree tree;
    uint32_t (*nearest)[KPI_OTHERS]; /* each station's, nearest first */
    size_t nearest_count;
    kpi_compass compass;
    double diameter, spacing; /* km; the spacing is a typical distance between neighbours */
    double *spreads;          /* km from each station to its sixth neighbour */
    uint32_t *collocated;     /* the neighbour that stands all but at the same spot, or itself */
    bool *outliers;           /* set by the analysis: hit, but given no weight */
    int threads;
} kpi_network;

/* `network` can be freed whatever the result. */
kpi_status kpi_network_build(kpi_network *network, const kpi_readings *readings,
                             const kpi_earth *earth, int threads, kpi_error *error);
void kpi_network_free(kpi_network *network);

/* Spreads the stations over the threads, with neighbours in turn so that they share the cache. */
kpi_status kpi_for_each_station(const kpi_network *network, kpi_item_work work, void *context,
                                kpi_error *error);

size_t kpi_network_group_count(const kpi_network *network);

typedef struct {
    const kpi_network *network;
    kpi_covariance covariance;
    double nugget;
    double collocated_noise;
    const double *noise_factors; /* each station's, on the nugget; NULL for all 1 */
} kpi_process;

kpi_process kpi_process_of(const kpi_network *network, const kpi_variogram *variogram);

/* What a station adds to the diagonal. */
double kpi_process_noise(const kpi_process *process, size_t station);

/* The lower Cholesky factor of these stations' covariances, by columns; false if there is none. */
bool kpi_process_factor(const kpi_process *process, const uint32_t *stations, size_t count,
                        double *lower);

/* Replaces `columns` vectors of `count` numbers by the inverse factor times them. */
void kpi_whiten(const double *lower, size_t count, double *vectors, size_t columns);

/* Takes from each vector its projection on `direction`, which it first scales to length 1.
 * Returns the direction's squared length before that. */
double kpi_project_out(double *direction, size_t count, double *vectors, size_t columns);

/* Values by station and step: [station * steps + step]. */
typedef struct {
    size_t steps;
    const double *times; /* NULL where the steps are no series */
    const double *values;
} kpi_series;

#endif
