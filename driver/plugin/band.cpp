#include "plugin/band.h"

#include "plugin/grid_options.h"

#include <algorithm>
#include <cmath>

namespace kpi
{
namespace
{

constexpr int BLOCK_SIDE = 256;
constexpr int SURVEY_PIXELS = 1 << 15; // at a time, which stay in the processor's cache

int Halve(int side, int times)
{
    return ((side - 1) >> times) + 1;
}

kpi_window WindowOfCells(const kpi_grid &grid, int column, int row, int columns, int rows)
{
    return {grid,
            static_cast<double>(column),
            static_cast<double>(row),
            static_cast<double>(columns),
            static_cast<double>(rows),
            columns,
            rows};
}

// The other methods estimate the value at a pixel's centre, which the model gives exactly.
bool SummarisesCells(GDALRIOResampleAlg method)
{
    return method == GRIORA_Average || method == GRIORA_RMS || method == GRIORA_Mode ||
           method == GRIORA_Gauss;
}

bool MayGoOn(GDALProgressFunc progress, void *data, double done)
{
    if (!progress || progress(done, "", data))
        return true;
    CPLError(CE_Failure, CPLE_UserInterrupt, "User terminated");
    return false;
}

void Deliver(double value, double *wanted)
{
    if (wanted)
        *wanted = value;
}

} // namespace

Band::Band(View &view, size_t step, const kpi_grid &grid)
    : GDALRasterBand(/* bForceCachedIO = */ FALSE), m_view(view), m_step(step), m_grid(grid)
{
    eDataType = view.dataType;
    nRasterXSize = grid.columns;
    nRasterYSize = grid.rows;
    nBlockXSize = std::min(nRasterXSize, BLOCK_SIDE);
    nBlockYSize = std::min(nRasterYSize, BLOCK_SIDE);
    Describe();
}

void Band::Describe()
{
    const Variable &variable = m_view.variable;
    CPLStringList items;
    items.AddNameValue("NETCDF_VARNAME", variable.name.c_str());
    items.AddNameValue("long_name", variable.longName.c_str());
    if (!variable.units.empty())
        items.AddNameValue("units", variable.units.c_str());
    if (m_view.HasTime()) {
        const auto coordinate = static_cast<int64_t>(m_view.times.Coordinate(m_step));
        items.AddNameValue("NETCDF_DIM_time", std::to_string(coordinate).c_str());
    }
    GDALRasterBand::SetMetadata(items.List());
    if (m_view.labelsBands)
        sDescription = m_view.HasTime() ? FormatTime(m_view.times.Time(m_step)) : variable.longName;
}

double Band::GetNoDataValue(int *hasNoData)
{
    if (hasNoData)
        *hasNoData = TRUE;
    return NAN;
}

const char *Band::GetUnitType()
{
    return m_view.labelsBands ? m_view.variable.units.c_str() : "";
}

GDALColorInterp Band::GetColorInterpretation()
{
    return GCI_GrayIndex;
}

// This makes GDAL take approximate statistics and histograms from one small read.
int Band::HasArbitraryOverviews()
{
    return TRUE;
}

int Band::GetOverviewCount()
{
    int count = 0;
    while (!m_isOverview && Halve(std::max(nRasterXSize, nRasterYSize), count) > BLOCK_SIDE)
        count++;
    return count;
}

GDALRasterBand *Band::GetOverview(int index)
{
    const int count = GetOverviewCount();
    if (index < 0 || index >= count)
        return nullptr;
    m_overviews.resize(static_cast<size_t>(count));
    auto &overview = m_overviews[static_cast<size_t>(index)];
    if (!overview) {
        overview = std::make_unique<Band>(
            m_view, m_step,
            Resize(m_grid, Halve(nRasterXSize, index + 1), Halve(nRasterYSize, index + 1)));
        overview->m_isOverview = true;
    }
    return overview.get();
}

template <class Pixel>
std::optional<Statistics> Band::Survey(GDALProgressFunc progress, void *progressData)
{
    const int stripRows = std::max(SURVEY_PIXELS / nRasterXSize, 1);
    const std::unique_ptr<Pixel, decltype(&VSIFree)> strip(
        static_cast<Pixel *>(VSI_MALLOC3_VERBOSE(stripRows, nRasterXSize, sizeof(Pixel))), VSIFree);
    constexpr GSpacing size = sizeof(Pixel);
    Statistics statistics;
    for (int top = 0; top < nRasterYSize; top += stripRows) {
        const int rows = std::min(stripRows, nRasterYSize - top);
        if (!strip ||
            !m_view.Read(m_step, WindowOfCells(m_grid, 0, top, nRasterXSize, rows),
                         {strip.get(), eDataType, size, size * nRasterXSize}) ||
            !MayGoOn(progress, progressData, static_cast<double>(top + rows) / nRasterYSize))
            return std::nullopt;
        statistics.Add(strip.get(), static_cast<size_t>(rows) * nRasterXSize);
    }
    return statistics;
}

// QGIS's information page asks twice for the exact statistics of every band. GDAL's own way to
// them takes ten times as long as evaluating the pixels, and fills the block cache.
CPLErr Band::ComputeStatistics(int approximate, double *minimum, double *maximum, double *mean,
                               double *deviation, GDALProgressFunc progress, void *progressData)
{
    if (!approximate && !m_statistics) {
        m_statistics = eDataType == GDT_Float64 ? Survey<double>(progress, progressData)
                                                : Survey<float>(progress, progressData);
        if (!m_statistics)
            return CE_Failure;
    }
    // GDAL also has the usual report for a band that is all nodata.
    if (!m_statistics || m_statistics->count == 0)
        return GDALRasterBand::ComputeStatistics(approximate, minimum, maximum, mean, deviation,
                                                 progress, progressData);
    const Statistics &exact = *m_statistics;
    Deliver(exact.minimum, minimum);
    Deliver(exact.maximum, maximum);
    Deliver(exact.Mean(), mean);
    Deliver(exact.StandardDeviation(), deviation);
    SetMetadataItem("STATISTICS_APPROXIMATE", nullptr);
    SetValidPercent(static_cast<GUIntBig>(nRasterXSize) * nRasterYSize, exact.count);
    return SetStatistics(exact.minimum, exact.maximum, exact.Mean(), exact.StandardDeviation());
}

// A block on the edge is evaluated whole: the grid goes on beyond the raster.
CPLErr Band::IReadBlock(int blockColumn, int blockRow, void *pixels)
{
    const kpi_window window = WindowOfCells(m_grid, blockColumn * nBlockXSize,
                                            blockRow * nBlockYSize, nBlockXSize, nBlockYSize);
    const GSpacing size = GDALGetDataTypeSizeBytes(eDataType);
    return m_view.Read(m_step, window, {pixels, eDataType, size, size * nBlockXSize}) ? CE_None
                                                                                      : CE_Failure;
}

// Evaluating a pixel is quicker than copying it from the block cache, so no read goes there.
CPLErr Band::IRasterIO(GDALRWFlag access, int xOffset, int yOffset, int xSize, int ySize,
                       void *pixels, int columns, int rows, GDALDataType type,
                       GSpacing pixelSpacing, GSpacing lineSpacing, GDALRasterIOExtraArg *extra)
{
    if (access != GF_Read) {
        CPLError(CE_Failure, CPLE_NoWriteAccess, "%s: a KPI model is read-only.",
                 m_view.path.c_str());
        return CE_Failure;
    }
    // GDAL's statistics call this directly, with the spacings left at zero.
    if (pixelSpacing == 0)
        pixelSpacing = GDALGetDataTypeSizeBytes(type);
    if (lineSpacing == 0)
        lineSpacing = pixelSpacing * columns;
    if ((columns < xSize || rows < ySize) && SummarisesCells(extra->eResampleAlg))
        return RasterIOResampled(access, xOffset, yOffset, xSize, ySize, pixels, columns, rows,
                                 type, pixelSpacing, lineSpacing, extra);

    kpi_window window = WindowOfCells(m_grid, xOffset, yOffset, xSize, ySize);
    if (extra->bFloatingPointWindowValidity && extra->dfXSize > 0 && extra->dfYSize > 0)
        window = {m_grid, extra->dfXOff, extra->dfYOff, extra->dfXSize, extra->dfYSize, 0, 0};
    window.columns = columns;
    window.rows = rows;
    if (!m_view.Read(m_step, window, {pixels, type, pixelSpacing, lineSpacing}))
        return CE_Failure;
    return MayGoOn(extra->pfnProgress, extra->pProgressData, 1) ? CE_None : CE_Failure;
}

} // namespace kpi
