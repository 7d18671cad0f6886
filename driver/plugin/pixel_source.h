// A view in GDAL's terms: its buffers, its errors and its CRS.
#ifndef KPI_PLUGIN_PIXEL_SOURCE_H
#define KPI_PLUGIN_PIXEL_SOURCE_H

#include "plugin/address.h"
#include "view/kpi_view.h"

#include <gdal.h>
#include <memory>
#include <ogr_spatialref.h>
#include <utility>
#include <vector>

namespace kpi
{

// A caller's buffer. The spacings are in bytes and may be negative.
struct Destination {
    void *pixels;
    GDALDataType type;
    GSpacing pixelSpacing, lineSpacing, bandSpacing = 0;
};

using Attributes = std::vector<std::pair<std::string, std::string>>;

// From one of the view's lists of key=value.
Attributes SplitAttributes(const char *const *list);

// Bands, overviews and arrays all read through it.
class PixelSource
{
    using Handle = std::unique_ptr<kpi_view, decltype(&kpi_view_close)>;

  public:
    // Returns null after a CPLError.
    static std::shared_ptr<PixelSource> Open(const Address &address, kpi_view_use use);
    PixelSource(Handle handle, const Address &address);

    // Bands are counted from 0. Returns false after a CPLError.
    bool Read(const size_t *bands, size_t count, const kpi_window &window,
              const Destination &destination);

    kpi_view *View() const
    {
        return m_handle.get();
    }
    // Null where GDAL cannot read the model's CRS.
    const OGRSpatialReference *Crs();
    bool HoldsDirections() const;

    const std::string path;
    const kpi_view_info &view;
    const GDALDataType dataType;

  private:
    bool Render(const size_t *bands, size_t count, const kpi_window &window, void *pixels,
                GSpacing lineSpacing, GSpacing bandSpacing);
    bool ReadThroughScratch(size_t band, const kpi_window &window, const Destination &destination);

    Handle m_handle;
    const size_t m_usualScratchSize;
    std::unique_ptr<void, decltype(&VSIFree)> m_scratch{nullptr, VSIFree};
    size_t m_scratchSize = 0;
    OGRSpatialReference m_crs;
};

} // namespace kpi
#endif
