#ifndef KPI_PLUGIN_VIEW_H
#define KPI_PLUGIN_VIEW_H

#include "common/dem_heights.h"
#include "plugin/option_error.h"
#include "plugin/time_axis.h"
#include "plugin/variable.h"

#include <gdal.h>
#include <memory>
#include <ogr_spatialref.h>

namespace kpi
{

// Which of GDAL's two raster APIs the dataset is opened for.
enum class Layout {
    Bands,
    Array
};

// A caller's buffer. The spacings are in bytes and may be negative.
struct Destination {
    void *pixels;
    GDALDataType type;
    GSpacing pixelSpacing, lineSpacing;
};

// An open model seen through the open options. Bands, overviews and arrays all read through it.
class View
{
    using ModelHandle = std::unique_ptr<kpi_model, decltype(&kpi_model_close)>;

  public:
    // Returns null after a CPLError where a file cannot be read. Throws OptionError.
    static std::shared_ptr<View> Open(const char *path, CSLConstList options, Layout layout);
    View(ModelHandle model, const char *path, CSLConstList options, Layout layout);

    // Evaluates the instant `step` of the time axis. Returns false after a CPLError.
    bool Read(size_t step, const kpi_window &window, const Destination &destination);

    // Null where GDAL cannot read the model's CRS.
    const OGRSpatialReference *Crs();
    CSLConstList FitMetadata() const;
    bool HasTime() const;

    const std::string path;
    const Layout layout;
    const kpi_grid grid;
    const TimeAxis times;
    const Variable variable;
    const GDALDataType dataType;
    const bool labelsBands;

  private:
    bool Render(size_t step, const kpi_window &window, void *pixels, GSpacing lineSpacing);
    bool ReadThroughScratch(size_t step, const kpi_window &window, const Destination &destination);

    // The model reads from the DEM, so it is declared later and closed first.
    std::unique_ptr<kpi_heights, decltype(&dem_heights_close)> m_dem{nullptr, dem_heights_close};
    ModelHandle m_model;
    std::unique_ptr<void, decltype(&VSIFree)> m_scratch{nullptr, VSIFree};
    size_t m_scratchSize = 0;
    OGRSpatialReference m_crs;
};

} // namespace kpi
#endif
