/* Makes the grid that RESOLUTION, SIZE and EXTENT ask for. */
#ifndef KPI_GRID_CHOICE_H
#define KPI_GRID_CHOICE_H

#include "view/option_text.h"

kpi_status grid_choice_make(const kpi_grid *usual, option_list options, kpi_grid *grid,
                            kpi_error *error);

#endif
