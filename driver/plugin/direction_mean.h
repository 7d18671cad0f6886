// Averages a band of directions the short way round.
#ifndef KPI_PLUGIN_DIRECTION_MEAN_H
#define KPI_PLUGIN_DIRECTION_MEAN_H

#include "plugin/pixel_source.h"

#include <cmath>
#include <gdal_priv.h>

namespace kpi
{

constexpr double DEGREE = M_PI / 180;

// In [0, 360), also once it is rounded to a float.
double Bearing(double east, double north);

// Cells of a band, and the size that they shrink to.
struct Reduction {
    int xOffset, yOffset, xSize, ySize, columns, rows;
};

// Has GDAL resample the sines and the cosines.
CPLErr ReadMeanDirections(GDALRasterBand &band, const Reduction &request,
                          const Destination &destination, GDALRasterIOExtraArg extra);

} // namespace kpi
#endif
