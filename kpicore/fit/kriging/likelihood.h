/* The restricted likelihood of a variogram. Each step has its own mean, scale and slopes.
 * A large network is cut into blocks that count as independent: compact ones for the short
 * distances, and ones from ever thinner networks for the long. */
#ifndef KPI_LIKELIHOOD_H
#define KPI_LIKELIHOOD_H

#include "fit/network/network.h"

#define KPI_MOST_BLOCKS 40

#define KPI_MOST_DRIFTS 8 /* further ones are taken at the slopes that were removed */

/* Static terms, as a number for each station. */
typedef struct {
    size_t count;
    const double *values[KPI_MOST_DRIFTS];
} kpi_drifts;

typedef struct {
    size_t count, drifts, steps;
    uint32_t stations[KPI_SMALL_NETWORK];
    double *vectors; /* by columns: ones, the other drifts, then the steps */
} kpi_block;

typedef struct {
    const kpi_network *network;
    kpi_drifts drifts;
    size_t block_count, compact_count; /* the compact blocks come first */
    size_t in_use;                     /* the blocks that count; at first all */
    double repeats; /* the blocks in which a station takes part, each at other steps */
    kpi_block blocks[KPI_MOST_BLOCKS];
    double *lower, *whitened; /* room for the largest block */
} kpi_likelihood;

/* `filled` is `sample` less any terms, and is read only where that has readings. `drifts` may be
 * NULL. No block results from constant steps alone. `likelihood` can be freed whatever the result.
 */
kpi_status kpi_likelihood_build(kpi_likelihood *likelihood, const kpi_network *network,
                                const kpi_series *sample, const double *filled,
                                const kpi_drifts *drifts, kpi_error *error);
void kpi_likelihood_free(kpi_likelihood *likelihood);

/* Minus the log likelihood of an average step, up to a constant; infinite if there is none. */
double kpi_likelihood_cost(kpi_likelihood *likelihood, const kpi_variogram *variogram);

/* The sill that fits this variogram best, in the readings' units. */
double kpi_likelihood_sill(kpi_likelihood *likelihood, const kpi_variogram *variogram);

/* How many independent steps the sample is worth. A station's residuals are alike at every
 * step, so this is often far below their number. */
double kpi_likelihood_effective_steps(kpi_likelihood *likelihood, const kpi_variogram *variogram);

/* The sum of the squared leave-one-out residuals in the compact blocks (PRESS). */
double kpi_likelihood_press(kpi_likelihood *likelihood, const kpi_variogram *variogram);

#endif
