// The dimensions of a view, with their coordinates.
#include "plugin/coordinate_arrays.h"

#include "view/gdal_labels.h"

#include <functional>

namespace kpi
{
namespace
{

constexpr const char *TIME_BOUNDS = "time_bnds";

using CoordinateAt = std::function<double(size_t)>;

// Of one axis, or of an axis and the two ends of each of its cells, which count as 2 i and 2 i + 1.
class Coordinates final : public Array
{
  public:
    Coordinates(const ArrayLabels &labels, const Dimensions &axes, CoordinateAt at)
        : GDALAbstractMDArray("/", labels.name), Array(labels, axes, GDT_Float64),
          m_at(std::move(at))
    {
    }

  protected:
    bool IRead(const GUInt64 *start, const size_t *count, const GInt64 *step,
               const GPtrDiff_t *stride, const GDALExtendedDataType &type,
               void *buffer) const override
    {
        const bool hasEnds = GetDimensionCount() == 2;
        const auto size = static_cast<GPtrDiff_t>(type.GetSize());
        for (GPtrDiff_t i = 0; i < static_cast<GPtrDiff_t>(count[0]); i++) {
            const GUInt64 cell = start[0] + i * step[0];
            for (GPtrDiff_t j = 0; j < static_cast<GPtrDiff_t>(hasEnds ? count[1] : 1); j++) {
                const double value =
                    m_at(static_cast<size_t>(hasEnds ? 2 * cell + start[1] + j * step[1] : cell));
                void *element = static_cast<GByte *>(buffer) +
                                (i * stride[0] + (hasEnds ? j * stride[1] : 0)) * size;
                if (!GDALExtendedDataType::CopyValue(&value, GetDataType(), element, type))
                    return false;
            }
        }
        return true;
    }

  private:
    CoordinateAt m_at;
};

// Makes its coordinates on demand: they point back to it, so holding them would be a cycle.
class Axis final : public GDALDimension, public std::enable_shared_from_this<Axis>
{
  public:
    Axis(const ArrayLabels &labels, const char *type, size_t size, CoordinateAt at)
        : GDALDimension("/", labels.name, type, "", size), m_labels(labels), m_at(std::move(at))
    {
    }

    std::shared_ptr<GDALMDArray> GetIndexingVariable() const override
    {
        const auto self = std::const_pointer_cast<Axis>(shared_from_this());
        return Array::Create<Coordinates>(m_labels, Dimensions{self}, m_at);
    }

  private:
    ArrayLabels m_labels;
    CoordinateAt m_at;
};

CoordinateAt CellCentres(double edge, double cellSize)
{
    return [=](size_t index) { return edge + (static_cast<double>(index) + 0.5) * cellSize; };
}

} // namespace

Dimensions MakeDimensions(const std::shared_ptr<PixelSource> &source)
{
    const kpi_view_info &view = source->view;
    Dimensions dimensions;
    if (view.has_time) {
        ArrayLabels labels("time", SplitAttributes(view.time_attributes));
        if (view.bounds)
            labels.attributes.emplace_back(view.is_cycle ? "climatology" : "bounds", TIME_BOUNDS);
        dimensions.push_back(std::make_shared<Axis>(
            labels, GDAL_DIM_TYPE_TEMPORAL, view.band_count, [source](size_t band) {
                return gdal_labels_time_coordinate(&source->view, source->view.times[band]);
            }));
    }
    const kpi_grid &grid = view.grid;
    dimensions.push_back(std::make_shared<Axis>(
        ArrayLabels("y", SplitAttributes(view.y_attributes)), GDAL_DIM_TYPE_HORIZONTAL_Y, grid.rows,
        CellCentres(grid.top, -grid.cell_height)));
    dimensions.push_back(std::make_shared<Axis>(
        ArrayLabels("x", SplitAttributes(view.x_attributes)), GDAL_DIM_TYPE_HORIZONTAL_X,
        grid.columns, CellCentres(grid.left, grid.cell_width)));
    return dimensions;
}

std::shared_ptr<GDALMDArray> MakeTimeBounds(const std::shared_ptr<PixelSource> &source,
                                            const std::shared_ptr<GDALDimension> &time)
{
    const Dimensions axes{time, std::make_shared<GDALDimension>("/", "bnds", "", "", 2)};
    return Array::Create<Coordinates>(ArrayLabels(TIME_BOUNDS, {}), axes, [source](size_t end) {
        return gdal_labels_time_coordinate(&source->view, source->view.bounds[end]);
    });
}

} // namespace kpi
