/* Variance nets of the steps' own, where the readings' places change from step to step. */
#ifndef KPI_VARIANCE_NETS_H
#define KPI_VARIANCE_NETS_H

#include "fit/patch/patch_surface.h"

/* Start from zeros, which is none. */
typedef struct {
    size_t count, net_size;
    uint32_t *of_step; /* the number of each step's net, for the caller to fill */
    uint8_t *bytes;    /* as in the file */
} kpi_variance_nets;

/* `nets` can be freed whatever the result. */
kpi_status kpi_variance_nets_reserve(kpi_variance_nets *nets, const kpi_plane *plane,
                                     size_t step_count, size_t count, kpi_error *error);
void kpi_variance_nets_free(kpi_variance_nets *nets);

/* Fits one net to the variances at the plane's nodes. Threads may set different nets at once. */
kpi_status kpi_variance_nets_set(const kpi_variance_nets *nets, const kpi_plane *plane,
                                 size_t number, const double *variances, kpi_error *error);

#endif
