/* Makes the grid that RESOLUTION, SIZE and EXTENT ask for. */
#ifndef KPI_GRID_CHOICE_H
#define KPI_GRID_CHOICE_H

#include "view/open_options.h"

kpi_status grid_choice_make(const kpi_grid *usual, kpi_grid *grid, const view_request *asked);

#endif
