// The dataset: a band for each time, or else one array.
#ifndef KPI_PLUGIN_DATASET_H
#define KPI_PLUGIN_DATASET_H

#include "plugin/pixel_source.h"

#include <gdal_priv.h>

namespace kpi
{

// Not a GDALPamDataset: one .aux.xml would pass the statistics of one view off as another's.
class Dataset final : public GDALDataset
{
  public:
    Dataset(std::shared_ptr<PixelSource> source, kpi_view_use use);

#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 12, 0)
    CPLErr GetGeoTransform(GDALGeoTransform &transform) const override;
#else
    CPLErr GetGeoTransform(double *transform) override;
#endif
    const OGRSpatialReference *GetSpatialRef() const override;
    std::shared_ptr<GDALGroup> GetRootGroup() const override;
    char **GetFileList() override;

  protected:
    CPLErr IRasterIO(GDALRWFlag access, int xOffset, int yOffset, int xSize, int ySize,
                     void *pixels, int columns, int rows, GDALDataType type, int bandCount,
                     int *bands, GSpacing pixelSpacing, GSpacing lineSpacing, GSpacing bandSpacing,
                     GDALRasterIOExtraArg *extra) override;

  private:
    std::shared_ptr<PixelSource> m_source;
};

} // namespace kpi
#endif
