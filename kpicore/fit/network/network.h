/* The stations as places, and the random field that kriging assumes over them. */
#ifndef KPI_NETWORK_H
#define KPI_NETWORK_H

#include "base/parallel.h"
#include "base/progress.h"
#include "fit/network/covariance.h"
#include "fit/network/kd_tree.h"
#include "kpi_fit.h"

/* Up to this many stations, one exact system serves all; beyond, neighbourhoods and groups. */
#define KPI_SMALL_NETWORK 320
#define KPI_GROUP_SIZE 128 /* five rings of stations, and a factor in a tenth of a millisecond */

/* The nearest ring or two of stations screen those behind them. */
#define KPI_OTHERS 16

/* Stations that stand all but at one spot are a site. They share a place, and count as one. */
typedef struct {
    size_t count, site_count;
    kpi_place *places;
    kpi_tree tree;
    uint32_t *collocated,
        *site_sizes;                 /* the first station of each one's site, and how many it has */
    uint32_t (*nearest)[KPI_OTHERS]; /* each station's other sites, nearest first */
    size_t nearest_count;
    kpi_compass compass;
    double diameter, spacing;      /* km; the spacing is a typical distance between neighbours */
    double *spreads;               /* km from each station to its sixth neighbour */
    bool *outliers;                /* set by the analysis: hit, but given no weight */
    const double *error_variances; /* borrowed: each station's, in the field's units; or NULL */
    int threads;
    kpi_progress *progress; /* of the thread that owns the network; may be NULL */
} kpi_network;

/* `network` can be freed whatever the result. */
kpi_status kpi_network_survey(kpi_network *network, const kpi_readings *readings,
                              const kpi_earth *earth, int threads, kpi_progress *progress,
                              kpi_error *error);

static inline kpi_status kpi_network_build(kpi_network *network, const kpi_readings *readings,
                                           const kpi_earth *earth, int threads, kpi_error *error)
{
    return kpi_network_survey(network, readings, earth, threads, NULL, error);
}

void kpi_network_free(kpi_network *network);

/* Spreads the stations over the threads, with neighbours in turn so that they share the cache. */
kpi_status kpi_for_each_station(const kpi_network *network, kpi_item_work work, void *context,
                                kpi_error *error);

size_t kpi_network_group_count(const kpi_network *network);

typedef struct {
    const kpi_network *network;
    kpi_covariance covariance;
    double nugget;
    double per_sill;             /* scales the network's error variances */
    const double *noise_factors; /* each station's, on the nugget; NULL for all 1 */
} kpi_process;

kpi_process kpi_process_of(const kpi_network *network, const kpi_variogram *variogram);

/* The nugget and the station's stated error. */
double kpi_reading_noise(const kpi_process *process, size_t station);

/* What a station adds to the diagonal: that, with its own factor on the nugget. */
double kpi_process_noise(const kpi_process *process, size_t station);

#define KPI_SINGULAR(error)                                                                        \
    KPI_FAIL(error, KPI_ERR_DATA,                                                                  \
             "the variogram makes the stations' covariances singular; give it a larger nugget or " \
             "a shorter range")

/* The lower Cholesky factor of these stations' covariances, by columns; false if there is none.
 * Those of one site share the weight of one reading. */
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
