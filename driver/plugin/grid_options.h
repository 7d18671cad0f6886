#ifndef KPI_PLUGIN_GRID_OPTIONS_H
#define KPI_PLUGIN_GRID_OPTIONS_H

#include <cpl_port.h>
#include <kpi.h>

namespace kpi
{

// The model's own grid as changed by RESOLUTION, SIZE and EXTENT. Throws OptionError.
kpi_grid ChooseGrid(const kpi_grid &defaultGrid, CSLConstList options);

// The same extent in another number of cells.
kpi_grid Resize(const kpi_grid &grid, int columns, int rows);

} // namespace kpi
#endif
