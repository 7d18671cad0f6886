#ifndef KPI_PLUGIN_BAND_H
#define KPI_PLUGIN_BAND_H

#include "plugin/statistics.h"
#include "plugin/view.h"

#include <gdal_priv.h>
#include <optional>

namespace kpi
{

// One instant on one grid. An overview is the same instant on a coarser grid.
class Band final : public GDALRasterBand
{
  public:
    Band(View &view, size_t step, const kpi_grid &grid);

    double GetNoDataValue(int *hasNoData) override;
    const char *GetUnitType() override;
    GDALColorInterp GetColorInterpretation() override;
    int HasArbitraryOverviews() override;
    int GetOverviewCount() override;
    GDALRasterBand *GetOverview(int index) override;
    CPLErr ComputeStatistics(int approximate, double *minimum, double *maximum, double *mean,
                             double *deviation, GDALProgressFunc progress,
                             void *progressData) override;

  protected:
    CPLErr IReadBlock(int blockColumn, int blockRow, void *pixels) override;
    CPLErr IRasterIO(GDALRWFlag access, int xOffset, int yOffset, int xSize, int ySize,
                     void *pixels, int columns, int rows, GDALDataType type, GSpacing pixelSpacing,
                     GSpacing lineSpacing, GDALRasterIOExtraArg *extra) override;

  private:
    void Describe();
    template <class Pixel>
    std::optional<Statistics> Survey(GDALProgressFunc progress, void *progressData);

    View &m_view;
    size_t m_step;
    kpi_grid m_grid;
    bool m_isOverview = false;
    std::optional<Statistics> m_statistics;         // exact
    std::vector<std::unique_ptr<Band>> m_overviews; // each made when first asked for
};

} // namespace kpi
#endif
