// Serves a view through the multidimensional API.
#include "plugin/multidim.h"

#include "view/gdal_labels.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <gdal_priv.h>

namespace kpi
{
namespace
{

using Dimensions = std::vector<std::shared_ptr<GDALDimension>>;

// GDAL has the units apart from the other attributes.
struct ArrayLabels {
    ArrayLabels(const char *arrayName, const Attributes &all) : name(arrayName)
    {
        for (const auto &attribute : all) {
            if (attribute.first == "units")
                units = attribute.second;
            else
                attributes.push_back(attribute);
        }
    }

    std::string name, units;
    Attributes attributes;
};

class Array : public GDALMDArray
{
  public:
    template <class Kind, class... Arguments>
    static std::shared_ptr<GDALMDArray> Create(Arguments &&...arguments)
    {
        auto array = std::make_shared<Kind>(std::forward<Arguments>(arguments)...);
        array->SetSelf(array);
        return array;
    }

    bool IsWritable() const override
    {
        return false;
    }

    // With a file name, GDAL would cache one view's pixels on disk and serve them for another.
    const std::string &GetFilename() const override
    {
        return m_noFilename;
    }

    const Dimensions &GetDimensions() const override
    {
        return m_dimensions;
    }

    const GDALExtendedDataType &GetDataType() const override
    {
        return m_type;
    }

    const std::string &GetUnit() const override
    {
        return m_labels.units;
    }

    std::vector<std::shared_ptr<GDALAttribute>> GetAttributes(CSLConstList) const override
    {
        std::vector<std::shared_ptr<GDALAttribute>> attributes;
        attributes.reserve(m_labels.attributes.size());
        for (const auto &[key, value] : m_labels.attributes)
            attributes.push_back(std::make_shared<GDALAttributeString>(GetFullName(), key, value));
        return attributes;
    }

  protected:
    Array(const ArrayLabels &labels, Dimensions dimensions, GDALDataType type)
        : GDALAbstractMDArray("/", labels.name), GDALMDArray("/", labels.name), m_labels(labels),
          m_dimensions(std::move(dimensions)), m_type(GDALExtendedDataType::Create(type))
    {
    }

  private:
    ArrayLabels m_labels;
    Dimensions m_dimensions;
    GDALExtendedDataType m_type;
    std::string m_noFilename;
};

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

// time, if the view has one, then y and x.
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

// The start and the end of each period, on the dimensions time and bnds.
std::shared_ptr<GDALMDArray> MakeTimeBounds(const std::shared_ptr<PixelSource> &source,
                                            const std::shared_ptr<GDALDimension> &time)
{
    const Dimensions axes{time, std::make_shared<GDALDimension>("/", "bnds", "", "", 2)};
    return Array::Create<Coordinates>(ArrayLabels(TIME_BOUNDS, {}), axes, [source](size_t end) {
        return gdal_labels_time_coordinate(&source->view, source->view.bounds[end]);
    });
}

// One axis of a request as a rising run of pixels, each centred on a requested cell.
struct Run {
    double offset, size;
    int32_t count;
    GSpacing firstByte, spacing;
    GSpacing copies; // a step of 0 asks for one cell many times
};

Run MakeRun(GUInt64 start, size_t count, GInt64 step, GSpacing spacing)
{
    if (step == 0)
        return {static_cast<double>(start), 1, 1, 0, spacing, static_cast<GSpacing>(count)};
    const auto last = static_cast<GInt64>(count - 1);
    const bool falls = step < 0;
    const double width = count > 1 ? std::fabs(static_cast<double>(step)) : 1;
    const auto lowest = static_cast<double>(start + (falls ? last * step : 0));
    return {lowest + 0.5 - width / 2,    width * static_cast<double>(count),
            static_cast<int32_t>(count), falls ? last * spacing : 0,
            falls ? -spacing : spacing,  1};
}

class Field final : public Array
{
  public:
    Field(const std::shared_ptr<PixelSource> &source, const Dimensions &dimensions)
        : GDALAbstractMDArray("/", source->view.name),
          Array({source->view.name, SplitAttributes(source->view.attributes)}, dimensions,
                source->dataType),
          m_source(source),
          m_floatNoData(source->dataType == GDT_Float32 ? static_cast<float>(source->view.nodata)
                                                        : NAN)
    {
    }

    const void *GetRawNoDataValue() const override
    {
        return m_source->dataType == GDT_Float64 ? static_cast<const void *>(&m_source->view.nodata)
                                                 : &m_floatNoData;
    }

    std::shared_ptr<OGRSpatialReference> GetSpatialRef() const override
    {
        if (!m_source->Crs())
            return nullptr;
        auto crs = std::make_shared<OGRSpatialReference>(*m_source->Crs());
        const int x = static_cast<int>(GetDimensionCount()), y = x - 1; // counted from 1
        const bool northingFirst = crs->GetDataAxisToSRSAxisMapping()[0] == 2;
        crs->SetDataAxisToSRSAxisMapping(northingFirst ? std::vector{y, x} : std::vector{x, y});
        return crs;
    }

    // One instant at a time and whole rows are the cheapest way to read much.
    std::vector<GUInt64> GetBlockSize() const override
    {
        constexpr int blockPixels = 1 << 20;
        const kpi_grid &grid = m_source->view.grid;
        std::vector<GUInt64> size(GetDimensionCount(), 1);
        size[size.size() - 1] = std::min(grid.columns, blockPixels);
        size[size.size() - 2] = std::clamp(blockPixels / grid.columns, 1, grid.rows);
        return size;
    }

  protected:
    bool IRead(const GUInt64 *start, const size_t *count, const GInt64 *step,
               const GPtrDiff_t *stride, const GDALExtendedDataType &type,
               void *buffer) const override
    {
        if (type.GetClass() != GEDTC_NUMERIC) {
            CPLError(CE_Failure, CPLE_NotSupported, "%s: only a numeric buffer can be filled.",
                     m_source->path.c_str());
            return false;
        }
        const size_t x = GetDimensionCount() - 1, y = x - 1;
        const auto size = static_cast<GSpacing>(type.GetSize());
        const Run across = MakeRun(start[x], count[x], step[x], stride[x] * size);
        const Run down = MakeRun(start[y], count[y], step[y], stride[y] * size);
        const kpi_window window{m_source->view.grid, across.offset, down.offset, across.size,
                                down.size,           across.count,  down.count};
        GByte *corner = static_cast<GByte *>(buffer) + across.firstByte + down.firstByte;
        const bool hasTime = m_source->view.has_time;
        std::vector<size_t> bands(hasTime ? count[0] : 1);
        for (size_t i = 0; hasTime && i < bands.size(); i++)
            bands[i] = static_cast<size_t>(start[0] + static_cast<GInt64>(i) * step[0]);
        for (GSpacing copy = 0; copy < across.copies * down.copies; copy++) {
            GByte *first = corner + copy % across.copies * across.spacing +
                           copy / across.copies * down.spacing;
            if (!m_source->Read(bands.data(), bands.size(), window,
                                {first, type.GetNumericDataType(), across.spacing, down.spacing,
                                 stride[0] * size}))
                return false;
        }
        return true;
    }

  private:
    std::shared_ptr<PixelSource> m_source;
    float m_floatNoData;
};

class Root final : public GDALGroup
{
  public:
    explicit Root(const std::shared_ptr<PixelSource> &source)
        : GDALGroup("", "/"), m_dimensions(MakeDimensions(source))
    {
        for (const auto &dimension : m_dimensions)
            m_arrays.push_back(dimension->GetIndexingVariable());
        m_arrays.push_back(Array::Create<Field>(source, m_dimensions));
        for (const auto &[key, value] : SplitAttributes(source->view.global_attributes))
            m_attributes.push_back(std::make_shared<GDALAttributeString>("/", key, value));
        if (source->view.bounds) {
            m_arrays.push_back(MakeTimeBounds(source, m_dimensions.front()));
            m_dimensions.push_back(m_arrays.back()->GetDimensions().back());
        }
    }

    static std::shared_ptr<GDALGroup> Create(const std::shared_ptr<PixelSource> &source)
    {
        auto root = std::make_shared<Root>(source);
#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 8, 0)
        root->SetSelf(root);
#endif
        return root;
    }

    std::vector<std::string> GetMDArrayNames(CSLConstList) const override
    {
        std::vector<std::string> names;
        names.reserve(m_arrays.size());
        for (const auto &array : m_arrays)
            names.push_back(array->GetName());
        return names;
    }

    std::shared_ptr<GDALMDArray> OpenMDArray(const std::string &name, CSLConstList) const override
    {
        for (const auto &array : m_arrays) {
            if (array->GetName() == name)
                return array;
        }
        return nullptr;
    }

    Dimensions GetDimensions(CSLConstList) const override
    {
        return m_dimensions;
    }

    std::vector<std::shared_ptr<GDALAttribute>> GetAttributes(CSLConstList) const override
    {
        return m_attributes;
    }

  private:
    Dimensions m_dimensions;
    std::vector<std::shared_ptr<GDALAttribute>> m_attributes;
    std::vector<std::shared_ptr<GDALMDArray>> m_arrays;
};

} // namespace

std::shared_ptr<GDALGroup> MakeRootGroup(const std::shared_ptr<PixelSource> &source)
{
    return Root::Create(source);
}

} // namespace kpi
