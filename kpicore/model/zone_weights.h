/* A zone's mean as weights on the coefficients of a linear `patch` model. They hold at any time. */
#ifndef KPI_ZONE_WEIGHTS_H
#define KPI_ZONE_WEIGHTS_H

#include "model/zone_tiles.h"

/* A rectangle of the control net. */
typedef struct {
    size_t column, row, columns, rows;
    double *weights;
} kpi_net_block;

typedef struct {
    size_t key;
    double weight;
} kpi_key_weight;

/* All are sums over the pixels that have a value, to be divided by `valued`. */
typedef struct {
    double valued, coverage;
    size_t block_count, key_count;
    kpi_net_block *blocks;
    kpi_key_weight *keys;
    kpi_slope *terms; /* on each term's inner and outer slope */
} kpi_zone_weights;

/* `weights` can be freed whatever the result. */
kpi_status kpi_weigh_zone(kpi_model *model, const kpi_tiles *tiles, kpi_zone_weights *weights,
                          kpi_error *error);
void kpi_zone_weights_free(kpi_zone_weights *weights);

/* The mean of the coefficients that `slice` has selected. */
kpi_status kpi_weighted_mean(const kpi_zone_weights *weights, kpi_slice *slice, bool smooth,
                             double *mean, kpi_error *error);

#endif
