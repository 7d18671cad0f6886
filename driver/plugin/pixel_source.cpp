// A view in GDAL's terms: its buffers, its errors and its CRS.
#include "plugin/pixel_source.h"

#include "common/vsi_model.h"
#include "model/kinds.h"
#include "model/quantities.h"
#include "view/window_rows.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <cpl_conv.h>

namespace kpi
{
namespace
{

// Pixels that need converting pass through this many bytes, which stay in the processor's cache,
// or through enough of them for several threads, or for a summary to load its steps seldom.
constexpr size_t SCRATCH_SIZE = 256 * 1024, LARGE_SCRATCH_SIZE = 8 * 1024 * 1024;

size_t ChooseScratchSize(const kpi_view_info &view, const CPLStringList &options)
{
    const char *threads =
        options.FetchNameValueDef("NUM_THREADS", CPLGetConfigOption("GDAL_NUM_THREADS", "1"));
    return EQUAL(threads, "1") && !view.ends ? SCRATCH_SIZE : LARGE_SCRATCH_SIZE;
}

void ConvertRow(const GByte *from, GDALDataType type, int count, GByte *to,
                const Destination &destination)
{
    const int size = GDALGetDataTypeSizeBytes(type);
    const GSpacing spacing = destination.pixelSpacing;
    if (spacing > 0 && spacing <= INT_MAX) {
        GDALCopyWords64(from, type, size, to, destination.type, static_cast<int>(spacing), count);
        return;
    }
    for (GSpacing i = 0; i < count; i++)
        GDALCopyWords64(from + i * size, type, 0, to + i * spacing, destination.type, 0, 1);
}

} // namespace

Attributes SplitAttributes(const char *const *list)
{
    Attributes attributes;
    for (; *list; list++) {
        const char *equals = strchr(*list, '=');
        attributes.emplace_back(std::string(*list, equals), equals + 1);
    }
    return attributes;
}

std::shared_ptr<PixelSource> PixelSource::Open(const Address &address, kpi_view_use use)
{
    kpi_view *opened = nullptr;
    kpi_error error;
    if (kpi_view_open(address.path.c_str(), address.options.List(), use, &opened, &error) !=
        KPI_OK) {
        vsi_model_report(address.path.c_str(), &error);
        return nullptr;
    }
    Handle handle(opened, kpi_view_close);
    for (const char *const *warning = kpi_view_describe(opened)->warnings; *warning; warning++)
        CPLError(CE_Warning, CPLE_AppDefined, "%s: %s", address.path.c_str(), *warning);
    return std::make_shared<PixelSource>(std::move(handle), address);
}

PixelSource::PixelSource(Handle handle, const Address &address)
    : path(address.path), view(*kpi_view_describe(handle.get())),
      dataType(view.type == KPI_FLOAT64 ? GDT_Float64 : GDT_Float32), m_handle(std::move(handle)),
      m_usualScratchSize(ChooseScratchSize(view, address.options))
{
}

bool PixelSource::Read(const size_t *bands, size_t count, const kpi_window &window,
                       const Destination &destination)
{
    const GSpacing size = GDALGetDataTypeSizeBytes(dataType);
    const GSpacing rowSize = size * window.columns;
    const GSpacing lineSpacing = window.rows == 1 ? rowSize : destination.lineSpacing;
    if (destination.type == dataType && (destination.pixelSpacing == size || window.columns == 1) &&
        lineSpacing >= rowSize && lineSpacing % size == 0 && destination.bandSpacing % size == 0 &&
        reinterpret_cast<uintptr_t>(destination.pixels) % size == 0)
        return Render(bands, count, window, destination.pixels, lineSpacing,
                      destination.bandSpacing);
    Destination band = destination;
    for (size_t i = 0; i < count; i++) {
        band.pixels = static_cast<GByte *>(destination.pixels) +
                      static_cast<GSpacing>(i) * destination.bandSpacing;
        if (!ReadThroughScratch(bands[i], window, band))
            return false;
    }
    return true;
}

bool PixelSource::Render(const size_t *bands, size_t count, const kpi_window &window, void *pixels,
                         GSpacing lineSpacing, GSpacing bandSpacing)
{
    const kpi_buffer buffer{pixels, view.type, static_cast<ptrdiff_t>(lineSpacing)};
    kpi_error error;
    if (kpi_view_read(m_handle.get(), bands, count, &window, &buffer,
                      static_cast<ptrdiff_t>(bandSpacing), &error) == KPI_OK)
        return true;
    vsi_model_report(path.c_str(), &error);
    return false;
}

// Pixels take the band's type first, so that their values do not depend on the buffer's.
bool PixelSource::ReadThroughScratch(size_t band, const kpi_window &window,
                                     const Destination &destination)
{
    const size_t rowSize = static_cast<size_t>(window.columns) * GDALGetDataTypeSizeBytes(dataType);
    if (m_scratchSize < rowSize) {
        const size_t wanted = std::max(rowSize, m_usualScratchSize);
        m_scratch.reset(VSI_MALLOC_VERBOSE(wanted));
        m_scratchSize = m_scratch ? wanted : 0;
        if (!m_scratch)
            return false;
    }
    auto *scratch = static_cast<GByte *>(m_scratch.get());
    auto *pixels = static_cast<GByte *>(destination.pixels);
    const int stripRows = static_cast<int>(m_scratchSize / rowSize);
    for (int top = 0, rows = 0; top < window.rows; top += rows) {
        rows = std::min(stripRows, window.rows - top);
        if (!Render(&band, 1, window_rows(&window, top, rows), scratch,
                    static_cast<GSpacing>(rowSize), 0))
            return false;
        for (int row = 0; row < rows; row++)
            ConvertRow(scratch + row * rowSize, dataType, window.columns,
                       pixels + (top + row) * destination.lineSpacing, destination);
    }
    return true;
}

// Parsed on first use, since that takes longer than all the rest of opening.
const OGRSpatialReference *PixelSource::Crs()
{
    if (m_crs.IsEmpty()) {
        if (m_crs.importFromWkt(view.crs) != OGRERR_NONE)
            return nullptr;
        m_crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
        if (const char *epoch =
                kpi_model_metadata_item(kpi_view_model(m_handle.get()), "COORDINATE_EPOCH"))
            m_crs.SetCoordinateEpoch(CPLAtof(epoch));
    }
    return &m_crs;
}

bool PixelSource::HoldsDirections() const
{
    return kpi_model_traits(kpi_view_model(m_handle.get()))->is_circular &&
           kpi_traits_of_quantity(view.query->quantity)->is_value &&
           view.query->aggregate != KPI_COUNT;
}

} // namespace kpi
