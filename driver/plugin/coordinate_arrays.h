// The dimensions of a view, with their coordinates.
#ifndef KPI_PLUGIN_COORDINATE_ARRAYS_H
#define KPI_PLUGIN_COORDINATE_ARRAYS_H

#include "plugin/labelled_array.h"

namespace kpi
{

// time, if the view has one, then y and x.
Dimensions MakeDimensions(const std::shared_ptr<PixelSource> &source);

// The start and the end of each period, on the dimensions time and bnds.
std::shared_ptr<GDALMDArray> MakeTimeBounds(const std::shared_ptr<PixelSource> &source,
                                            const std::shared_ptr<GDALDimension> &time);

} // namespace kpi
#endif
