// Serves a view through the multidimensional API.
#ifndef KPI_PLUGIN_MULTIDIM_H
#define KPI_PLUGIN_MULTIDIM_H

#include "plugin/pixel_source.h"

#include <gdal_priv.h>

namespace kpi
{

// One (time, y, x) array and its coordinates. All of them may outlive the dataset.
std::shared_ptr<GDALGroup> MakeRootGroup(const std::shared_ptr<PixelSource> &source);

} // namespace kpi
#endif
