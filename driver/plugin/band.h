// A band: one time on one grid. An overview is the same time on a coarser grid.
#ifndef KPI_PLUGIN_BAND_H
#define KPI_PLUGIN_BAND_H

#include "plugin/pixel_source.h"
#include "plugin/statistics.h"

#include <gdal_priv.h>
#include <optional>

namespace kpi
{

kpi_window WindowOfCells(const kpi_grid &grid, int column, int row, int columns, int rows);

class Band final : public GDALRasterBand
{
  public:
    Band(PixelSource &source, size_t index, const kpi_grid &grid);

    // Whether a read of this size had better go through GDAL's block cache.
    static bool PrefersBlocks(const kpi_view_info &view, int columns, int rows);

    double GetNoDataValue(int *hasNoData) override;
    const char *GetUnitType() override;
    int HasArbitraryOverviews() override;
    int GetOverviewCount() override;
    GDALRasterBand *GetOverview(int index) override;
    CPLErr ComputeStatistics(int approximate, double *minimum, double *maximum, double *mean,
                             double *deviation, GDALProgressFunc progress,
                             void *progressData) override;
    CPLErr GetHistogram(double minimum, double maximum, int buckets, GUIntBig *counts,
                        int includeOutOfRange, int approximate, GDALProgressFunc progress,
                        void *progressData) override;

  protected:
    CPLErr IReadBlock(int blockColumn, int blockRow, void *pixels) override;
    CPLErr IRasterIO(GDALRWFlag access, int xOffset, int yOffset, int xSize, int ySize,
                     void *pixels, int columns, int rows, GDALDataType type, GSpacing pixelSpacing,
                     GSpacing lineSpacing, GDALRasterIOExtraArg *extra) override;

  private:
    bool Read(const kpi_window &window, const Destination &destination);
    template <class Pixel>
    std::optional<Statistics> Survey(const kpi_grid &grid, GDALProgressFunc progress,
                                     void *progressData);

    PixelSource &m_source;
    size_t m_index;
    kpi_grid m_grid;
    bool m_isOverview = false;
    std::optional<Statistics> m_statistics;         // exact
    std::vector<std::unique_ptr<Band>> m_overviews; // each made when first asked for
};

} // namespace kpi
#endif
