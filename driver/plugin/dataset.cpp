// The dataset: a band for each time, or else one array.
#include "plugin/dataset.h"

#include "plugin/band.h"
#include "plugin/multidim.h"
#include "view/gdal_labels.h"

namespace kpi
{

Dataset::Dataset(std::shared_ptr<PixelSource> source, kpi_view_use use)
    : GDALDataset(/* bForceCachedIO = */ FALSE), m_source(std::move(source))
{
    const kpi_view_info &view = m_source->view;
    gdal_labels labels;
    const std::unique_ptr<gdal_labels, decltype(&gdal_labels_free)> owner(&labels,
                                                                          gdal_labels_free);
    if (!gdal_labels_of_dataset(m_source->View(), &labels))
        throw std::bad_alloc();
    GDALDataset::SetMetadata(labels.kpi_domain.items, "KPI");
    nRasterXSize = view.grid.columns;
    nRasterYSize = view.grid.rows;
    if (use == KPI_VIEW_ARRAY)
        return;

    // From the last band down, so that GDAL sizes its list once.
    for (int number = static_cast<int>(view.band_count); number > 0; number--)
        SetBand(number, new Band(*m_source, static_cast<size_t>(number - 1), view.grid));
    GDALDataset::SetMetadataItem("INTERLEAVE", "BAND", "IMAGE_STRUCTURE");
    if (labels.items.items)
        GDALDataset::SetMetadata(labels.items.items);
}

#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 12, 0)
CPLErr Dataset::GetGeoTransform(GDALGeoTransform &transform) const
#else
CPLErr Dataset::GetGeoTransform(double *transform)
#endif
{
    const kpi_grid &grid = m_source->view.grid;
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
    return m_source->Crs();
}

std::shared_ptr<GDALGroup> Dataset::GetRootGroup() const
{
    return nBands == 0 ? MakeRootGroup(m_source) : nullptr;
}

// GDAL's own finds no file behind a name that holds options. The DEM is left out, since deleting
// a dataset deletes all that is listed.
char **Dataset::GetFileList()
{
    return CSLAddString(nullptr, m_source->path.c_str());
}

// GDAL's own would resample some requests from full-size pixels before any band saw them.
CPLErr Dataset::IRasterIO(GDALRWFlag access, int xOffset, int yOffset, int xSize, int ySize,
                          void *pixels, int columns, int rows, GDALDataType type, int bandCount,
                          int *bands, GSpacing pixelSpacing, GSpacing lineSpacing,
                          GSpacing bandSpacing, GDALRasterIOExtraArg *extra)
{
    if (access == GF_Read && !extra->pfnProgress && !extra->bFloatingPointWindowValidity &&
        columns == xSize && rows == ySize && !Band::PrefersBlocks(m_source->view, xSize, ySize)) {
        // In one call, so that threads can take whole bands.
        std::vector<size_t> indices(bands, bands + bandCount);
        for (size_t &index : indices)
            index--;
        return m_source->Read(indices.data(), indices.size(),
                              WindowOfCells(m_source->view.grid, xOffset, yOffset, xSize, ySize),
                              {pixels, type, pixelSpacing, lineSpacing, bandSpacing})
                   ? CE_None
                   : CE_Failure;
    }
    return BandBasedRasterIO(access, xOffset, yOffset, xSize, ySize, pixels, columns, rows, type,
                             bandCount, bands, pixelSpacing, lineSpacing, bandSpacing, extra);
}

} // namespace kpi
