#include "plugin/view.h"

#include "common/vsi_model.h"
#include "plugin/grid_options.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <cpl_string.h>

namespace kpi
{
namespace
{

// Pixels that need converting pass through this many bytes, which stay in the processor's cache.
constexpr size_t SCRATCH_SIZE = 256 * 1024;

GDALDataType ChooseDataType(CSLConstList options)
{
    const char *name = CSLFetchNameValueDef(options, "DATA_TYPE", "Float32");
    const GDALDataType type = GDALGetDataTypeByName(name);
    if (type != GDT_Float32 && type != GDT_Float64)
        throw OptionError("DATA_TYPE", name,
                          "is not served. Choose Float32 or Float64, or convert with "
                          "gdalwarp -ot and -dstnodata.");
    return type;
}

bool ChooseLabels(CSLConstList options)
{
    const char *value = CSLFetchNameValueDef(options, "BAND_LABELS", "YES");
    const char *const known[] = {"YES", "NO", "TRUE", "FALSE", "ON", "OFF", "1", "0", nullptr};
    if (CSLFindString(known, value) < 0)
        throw OptionError("BAND_LABELS", value, "is unknown. Choose YES or NO.");
    return CPLTestBool(value);
}

TimeAxis ChooseTimes(const kpi_info &model, CSLConstList options, Layout layout)
{
    const GIntBig bandLimit = CPLAtoGIntBig(CPLGetConfigOption("GDAL_MAX_BAND_COUNT", "65536"));
    if (layout == Layout::Array || bandLimit >= KPI_MAX_STEPS || bandLimit < 0)
        return {model, options, KPI_MAX_STEPS, "Ask for fewer with TIME=start/end or TIME_STEP."};
    return {model, options, static_cast<size_t>(bandLimit),
            "Ask for fewer with TIME=start/end or TIME_STEP, or raise GDAL's band limit with the "
            "configuration option GDAL_MAX_BAND_COUNT."};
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

std::shared_ptr<View> View::Open(const char *path, CSLConstList options, Layout layout)
{
    ModelHandle model(vsi_model_open(path), kpi_model_close);
    if (!model)
        return nullptr;
    const kpi_info &info = *kpi_model_info(model.get());
    const char *dem = CSLFetchNameValue(options, "DEM");
    if (dem && !info.uses_elevation)
        throw OptionError("DEM", dem,
                          "has no use, as the model was fitted without elevation. Leave it out, or "
                          "refit with -dem or -elevfield.");
    if (!dem && info.uses_elevation && !info.has_heights)
        throw OptionError("the model depends on elevation but holds no heights. Open it with the "
                          "option DEM=<raster>, or refit with -dem.");
    auto view = std::make_shared<View>(std::move(model), path, options, layout);
    if (dem)
        view->m_dem.reset(dem_heights_attach(dem, view->m_model.get(), path));
    return dem && !view->m_dem ? nullptr : view;
}

View::View(ModelHandle model, const char *modelPath, CSLConstList options, Layout chosenLayout)
    : path(modelPath), layout(chosenLayout),
      grid(ChooseGrid(kpi_model_info(model.get())->grid, options)),
      times(ChooseTimes(*kpi_model_info(model.get()), options, layout)),
      variable(ChooseVariable(model.get(), options)), dataType(ChooseDataType(options)),
      labelsBands(ChooseLabels(options)), m_model(std::move(model))
{
}

bool View::Read(size_t step, const kpi_window &window, const Destination &destination)
{
    const GSpacing size = GDALGetDataTypeSizeBytes(dataType);
    const GSpacing rowSize = size * window.columns;
    const GSpacing lineSpacing = window.rows == 1 ? rowSize : destination.lineSpacing;
    const bool inPlace = destination.type == dataType &&
                         (destination.pixelSpacing == size || window.columns == 1) &&
                         lineSpacing >= rowSize && lineSpacing % size == 0 &&
                         reinterpret_cast<uintptr_t>(destination.pixels) % size == 0;
    return inPlace ? Render(step, window, destination.pixels, lineSpacing)
                   : ReadThroughScratch(step, window, destination);
}

bool View::Render(size_t step, const kpi_window &window, void *pixels, GSpacing lineSpacing)
{
    const kpi_buffer buffer{pixels, dataType == GDT_Float64 ? KPI_FLOAT64 : KPI_FLOAT32,
                            static_cast<ptrdiff_t>(lineSpacing)};
    kpi_error error;
    if (kpi_model_render(m_model.get(), variable.quantity, times.Time(step), &window, &buffer,
                         &error) == KPI_OK)
        return true;
    vsi_model_report(path.c_str(), &error);
    return false;
}

// Pixels take the band's type first, so that their values do not depend on the buffer's.
bool View::ReadThroughScratch(size_t step, const kpi_window &window, const Destination &destination)
{
    const size_t rowSize = static_cast<size_t>(window.columns) * GDALGetDataTypeSizeBytes(dataType);
    if (m_scratchSize < rowSize) {
        const size_t wanted = std::max(rowSize, SCRATCH_SIZE);
        m_scratch.reset(VSI_MALLOC_VERBOSE(wanted));
        m_scratchSize = m_scratch ? wanted : 0;
        if (!m_scratch)
            return false;
    }
    auto *scratch = static_cast<GByte *>(m_scratch.get());
    auto *pixels = static_cast<GByte *>(destination.pixels);
    const int stripRows = static_cast<int>(m_scratchSize / rowSize);
    const double rowHeight = window.y_size / window.rows;
    kpi_window strip = window;
    for (int top = 0; top < window.rows; top += strip.rows) {
        strip.rows = std::min(stripRows, window.rows - top);
        strip.y_offset = window.y_offset + top * rowHeight;
        strip.y_size = strip.rows * rowHeight;
        if (!Render(step, strip, scratch, static_cast<GSpacing>(rowSize)))
            return false;
        for (int row = 0; row < strip.rows; row++)
            ConvertRow(scratch + row * rowSize, dataType, window.columns,
                       pixels + (top + row) * destination.lineSpacing, destination);
    }
    return true;
}

// Parsed on first use, since that takes longer than all the rest of opening.
const OGRSpatialReference *View::Crs()
{
    if (m_crs.IsEmpty()) {
        if (m_crs.importFromWkt(kpi_model_info(m_model.get())->crs) != OGRERR_NONE)
            return nullptr;
        m_crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
    }
    return &m_crs;
}

CSLConstList View::FitMetadata() const
{
    return kpi_model_metadata(m_model.get());
}

bool View::HasTime() const
{
    return !kpi_model_info(m_model.get())->timeless;
}

} // namespace kpi
