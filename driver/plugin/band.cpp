// A band: one time on one grid.
#include "plugin/band.h"

#include "plugin/direction_mean.h"
#include "view/gdal_labels.h"

#include <algorithm>
#include <cmath>

namespace kpi
{
namespace
{

constexpr int BLOCK_SIDE = 256;
constexpr int GLANCE_SIDE = 50;         // GDAL takes approximate statistics from 2,500 pixels
constexpr int WIDEST_CACHED = 1 << 14;  // a row of blocks then fits even a small block cache
constexpr int SURVEY_PIXELS = 1 << 15;  // at a time, which stay in the processor's cache
constexpr int SUMMARY_PIXELS = 1 << 20; // more, as a summary loads all of its steps for each

// The same extent in another number of cells.
kpi_grid Resize(const kpi_grid &grid, int columns, int rows)
{
    return {grid.left,
            grid.top,
            grid.cell_width * grid.columns / columns,
            grid.cell_height * grid.rows / rows,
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

Band::Band(PixelSource &source, size_t index, const kpi_grid &grid)
    : GDALRasterBand(/* bForceCachedIO = */ FALSE), m_source(source), m_index(index), m_grid(grid)
{
    eDataType = source.dataType;
    nRasterXSize = grid.columns;
    nRasterYSize = grid.rows;
    nBlockXSize = std::min(nRasterXSize, BLOCK_SIDE);
    nBlockYSize = std::min(nRasterYSize, BLOCK_SIDE);
    gdal_labels labels;
    const std::unique_ptr<gdal_labels, decltype(&gdal_labels_free)> owner(&labels,
                                                                          gdal_labels_free);
    if (!gdal_labels_of_band(&source.view, index, &labels))
        throw std::bad_alloc();
    GDALRasterBand::SetMetadata(labels.items.items);
    if (labels.kpi_domain.items)
        GDALRasterBand::SetMetadata(labels.kpi_domain.items, "KPI");
    sDescription = labels.description;
}

bool Band::Read(const kpi_window &window, const Destination &destination)
{
    return m_source.Read(&m_index, 1, window, destination);
}

// Some writers read a line at a time. A summary would load all of its steps again for each.
bool Band::PrefersBlocks(const kpi_view_info &view, int columns, int rows)
{
    return view.ends && columns == view.grid.columns && columns <= WIDEST_CACHED && rows == 1;
}

double Band::GetNoDataValue(int *hasNoData)
{
    if (hasNoData)
        *hasNoData = TRUE;
    return m_source.view.nodata;
}

const char *Band::GetUnitType()
{
    return m_source.view.labels_bands ? m_source.view.units : "";
}

// This makes GDAL take approximate statistics and histograms from one small read.
int Band::HasArbitraryOverviews()
{
    return TRUE;
}

int Band::GetOverviewCount()
{
    int count = 0;
    for (kpi_grid grid = m_grid; !m_isOverview && std::max(grid.columns, grid.rows) > BLOCK_SIDE;)
        grid = gdal_labels_overview(&m_grid, ++count);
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
        overview =
            std::make_unique<Band>(m_source, m_index, gdal_labels_overview(&m_grid, index + 1));
        overview->m_isOverview = true;
    }
    return overview.get();
}

template <class Pixel>
std::optional<Statistics> Band::Survey(const kpi_grid &grid, GDALProgressFunc progress,
                                       void *progressData)
{
    const int stripRows =
        std::max((m_source.view.ends ? SUMMARY_PIXELS : SURVEY_PIXELS) / grid.columns, 1);
    const std::unique_ptr<Pixel, decltype(&VSIFree)> strip(
        static_cast<Pixel *>(VSI_MALLOC3_VERBOSE(stripRows, grid.columns, sizeof(Pixel))), VSIFree);
    constexpr GSpacing size = sizeof(Pixel);
    Statistics statistics(m_source.HoldsDirections());
    for (int top = 0; top < grid.rows; top += stripRows) {
        const int rows = std::min(stripRows, grid.rows - top);
        if (!strip ||
            !Read(WindowOfCells(grid, 0, top, grid.columns, rows),
                  {strip.get(), eDataType, size, size * grid.columns}) ||
            !MayGoOn(progress, progressData, static_cast<double>(top + rows) / grid.rows))
            return std::nullopt;
        const size_t count = static_cast<size_t>(rows) * grid.columns;
        if (!std::isnan(m_source.view.nodata))
            std::replace(strip.get(), strip.get() + count, static_cast<Pixel>(m_source.view.nodata),
                         Pixel{NAN});
        statistics.Add(strip.get(), count);
    }
    return statistics;
}

// QGIS's information page asks twice for the exact statistics of every band. GDAL's own way to
// them takes ten times as long as evaluating the pixels, and fills the block cache. Nor does it
// know that directions go round.
CPLErr Band::ComputeStatistics(int approximate, double *minimum, double *maximum, double *mean,
                               double *deviation, GDALProgressFunc progress, void *progressData)
{
    std::optional<Statistics> found = m_statistics;
    if (!found && (!approximate || m_source.HoldsDirections())) {
        const kpi_grid grid = approximate ? Resize(m_grid, GLANCE_SIDE, GLANCE_SIDE) : m_grid;
        found = eDataType == GDT_Float64 ? Survey<double>(grid, progress, progressData)
                                         : Survey<float>(grid, progress, progressData);
        if (!found)
            return CE_Failure;
        if (!approximate)
            m_statistics = found;
    }
    // GDAL also has the usual report for a band that is all nodata.
    if (!found || found->count == 0)
        return GDALRasterBand::ComputeStatistics(approximate, minimum, maximum, mean, deviation,
                                                 progress, progressData);
    Deliver(found->minimum, minimum);
    Deliver(found->maximum, maximum);
    Deliver(found->Mean(), mean);
    Deliver(found->StandardDeviation(), deviation);
    SetMetadataItem("STATISTICS_APPROXIMATE", m_statistics ? nullptr : "YES");
    SetValidPercent(m_statistics ? static_cast<GUIntBig>(nRasterXSize) * nRasterYSize
                                 : GLANCE_SIDE * GLANCE_SIDE,
                    found->count);
    return SetStatistics(found->minimum, found->maximum, found->Mean(), found->StandardDeviation());
}

// QGIS asks for the histogram from a band's minimum to its maximum. On a dry day both are 0, which
// GDAL refuses with an error.
CPLErr Band::GetHistogram(double minimum, double maximum, int buckets, GUIntBig *counts,
                          int includeOutOfRange, int approximate, GDALProgressFunc progress,
                          void *progressData)
{
    if (maximum == minimum)
        maximum += std::max(std::fabs(maximum), 1.0);
    return GDALRasterBand::GetHistogram(minimum, maximum, buckets, counts, includeOutOfRange,
                                        approximate, progress, progressData);
}

// A block on the edge is evaluated whole: the grid goes on beyond the raster.
CPLErr Band::IReadBlock(int blockColumn, int blockRow, void *pixels)
{
    const kpi_window window = WindowOfCells(m_grid, blockColumn * nBlockXSize,
                                            blockRow * nBlockYSize, nBlockXSize, nBlockYSize);
    const GSpacing size = GDALGetDataTypeSizeBytes(eDataType);
    return Read(window, {pixels, eDataType, size, size * nBlockXSize}) ? CE_None : CE_Failure;
}

// Evaluating a pixel is quicker than copying it from the block cache, so few reads go there.
CPLErr Band::IRasterIO(GDALRWFlag access, int xOffset, int yOffset, int xSize, int ySize,
                       void *pixels, int columns, int rows, GDALDataType type,
                       GSpacing pixelSpacing, GSpacing lineSpacing, GDALRasterIOExtraArg *extra)
{
    if (access != GF_Read) {
        CPLError(CE_Failure, CPLE_NoWriteAccess, "%s: a KPI model is read-only.",
                 m_source.path.c_str());
        return CE_Failure;
    }
    // GDAL's statistics call this directly, with the spacings left at zero.
    if (pixelSpacing == 0)
        pixelSpacing = GDALGetDataTypeSizeBytes(type);
    if (lineSpacing == 0)
        lineSpacing = pixelSpacing * columns;
    const Destination destination{pixels, type, pixelSpacing, lineSpacing};
    if ((columns < xSize || rows < ySize) && SummarisesCells(extra->eResampleAlg)) {
        if (m_source.HoldsDirections() && extra->eResampleAlg != GRIORA_Mode)
            return ReadMeanDirections(*this, {xOffset, yOffset, xSize, ySize, columns, rows},
                                      destination, *extra);
        return RasterIOResampled(access, xOffset, yOffset, xSize, ySize, pixels, columns, rows,
                                 type, pixelSpacing, lineSpacing, extra);
    }
    if (columns == xSize && rows == ySize && !extra->bFloatingPointWindowValidity &&
        PrefersBlocks(m_source.view, columns, rows))
        return GDALRasterBand::IRasterIO(access, xOffset, yOffset, xSize, ySize, pixels, columns,
                                         rows, type, pixelSpacing, lineSpacing, extra);

    kpi_window window = WindowOfCells(m_grid, xOffset, yOffset, xSize, ySize);
    if (extra->bFloatingPointWindowValidity && extra->dfXSize > 0 && extra->dfYSize > 0)
        window = {m_grid, extra->dfXOff, extra->dfYOff, extra->dfXSize, extra->dfYSize, 0, 0};
    window.columns = columns;
    window.rows = rows;
    if (!Read(window, destination))
        return CE_Failure;
    return MayGoOn(extra->pfnProgress, extra->pProgressData, 1) ? CE_None : CE_Failure;
}

} // namespace kpi
