#include "plugin/dataset.h"

#include "plugin/band.h"
#include "plugin/multidim.h"

namespace kpi
{

Dataset::Dataset(std::shared_ptr<View> view)
    : GDALDataset(/* bForceCachedIO = */ FALSE), m_view(std::move(view))
{
    // In a domain of its own, the account of the fit stays out of exports.
    GDALDataset::SetMetadata(const_cast<char **>(m_view->FitMetadata()), "KPI");
    nRasterXSize = m_view->grid.columns;
    nRasterYSize = m_view->grid.rows;
    if (m_view->layout == Layout::Array)
        return;

    // From the last band down, so that GDAL sizes its list once.
    for (int number = static_cast<int>(m_view->times.Count()); number > 0; number--)
        SetBand(number, new Band(*m_view, static_cast<size_t>(number - 1), m_view->grid));
    GDALDataset::SetMetadataItem("INTERLEAVE", "BAND", "IMAGE_STRUCTURE");
    if (m_view->HasTime())
        DescribeTimeAxis();
}

// In the keys from which GDAL's netCDF writer and rioxarray build a time dimension.
void Dataset::DescribeTimeAxis()
{
    const TimeAxis &times = m_view->times;
    std::string values;
    for (size_t i = 0; i < times.Count(); i++)
        values += (i ? "," : "{") + std::to_string(static_cast<int64_t>(times.Coordinate(i)));
    constexpr int netcdfDouble = 6;
    GDALDataset::SetMetadataItem("NETCDF_DIM_EXTRA", "{time}");
    GDALDataset::SetMetadataItem("NETCDF_DIM_time_DEF",
                                 CPLSPrintf("{%d,%d}", nBands, netcdfDouble));
    GDALDataset::SetMetadataItem("NETCDF_DIM_time_VALUES", (values + "}").c_str());
    GDALDataset::SetMetadataItem("time#units", times.Units().c_str());
    for (const auto &[key, value] : TimeAxis::CfAttributes())
        GDALDataset::SetMetadataItem(("time#" + key).c_str(), value.c_str());
}

#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 12, 0)
CPLErr Dataset::GetGeoTransform(GDALGeoTransform &transform) const
#else
CPLErr Dataset::GetGeoTransform(double *transform)
#endif
{
    const kpi_grid &grid = m_view->grid;
    transform[0] = grid.left;
    transform[1] = grid.cell_width;
    transform[2] = 0;
    transform[3] = grid.top;
    transform[4] = 0;
    transform[5] = -grid.cell_height;
    return CE_None;
}

const OGRSpatialReference *Dataset::GetSpatialRef() const
{
    return m_view->Crs();
}

std::shared_ptr<GDALGroup> Dataset::GetRootGroup() const
{
    return m_view->layout == Layout::Array ? MakeRootGroup(m_view) : nullptr;
}

// GDAL's own finds no file behind a name that holds options. The DEM is left out, since deleting
// a dataset deletes all that is listed.
char **Dataset::GetFileList()
{
    return CSLAddString(nullptr, m_view->path.c_str());
}

// GDAL's own would resample some requests from full-size pixels before any band saw them.
CPLErr Dataset::IRasterIO(GDALRWFlag access, int xOffset, int yOffset, int xSize, int ySize,
                          void *pixels, int columns, int rows, GDALDataType type, int bandCount,
                          int *bands, GSpacing pixelSpacing, GSpacing lineSpacing,
                          GSpacing bandSpacing, GDALRasterIOExtraArg *extra)
{
    return BandBasedRasterIO(access, xOffset, yOffset, xSize, ySize, pixels, columns, rows, type,
                             bandCount, bands, pixelSpacing, lineSpacing, bandSpacing, extra);
}

} // namespace kpi
