/* Kriges a grid of nodes at one step from the readings near it in space and time. */
#ifndef KPI_STEP_KRIGING_H
#define KPI_STEP_KRIGING_H

#include "fit/moving/list_analysis.h"

typedef struct {
    size_t nodes, tiles;
} kpi_tiled_axis;

/* Nodes lie row by row. An array of results has each field at every node, then the variances. */
typedef struct {
    const kpi_list_analysis *found;
    kpi_tiled_axis columns, rows;
    kpi_place *places;
    double *lasting; /* the lasting map, as such an array */
} kpi_step_kriging;

/* Takes over `places`. `kriging` can be freed whatever the result. */
kpi_status kpi_step_kriging_plan(kpi_step_kriging *kriging, const kpi_list_analysis *found,
                                 kpi_place *places, size_t columns, size_t rows, kpi_error *error);
void kpi_step_kriging_free(kpi_step_kriging *kriging);

/* The fields lack their terms. The variance is a new sensor's, over the step's sill. */
kpi_status kpi_krige_step(const kpi_step_kriging *kriging, size_t step, double *results,
                          kpi_error *error);

#endif
