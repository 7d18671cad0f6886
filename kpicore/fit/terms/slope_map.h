/* Lets the slope of a static term vary over a large network, as a second term that a coarse raster
 * weighs. */
#ifndef KPI_SLOPE_MAP_H
#define KPI_SLOPE_MAP_H

#include "fit/kriging/leave_one_out.h"
#include "fit/network/key_stations.h"
#include "fit/terms/term_list.h"

typedef struct {
    const kpi_readings *readings;
    const kpi_earth *earth;
    const kpi_region *region;
    const kpi_process *process;
    const kpi_filled_series *residuals; /* with all terms taken out */
} kpi_slope_map_question;

/* Adds that term to the list only if left-out stations prefer it. `covariate` is that of
 * list->terms[index]. */
kpi_status kpi_try_slope_map(const kpi_slope_map_question *question, kpi_term_list *list,
                             size_t index, const kpi_column *covariate, kpi_error *error);

#endif
