#include "plugin/multidim.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace kpi
{
namespace
{

using Dimensions = std::vector<std::shared_ptr<GDALDimension>>;

struct ArrayLabels {
    std::string name, units;
    Attributes attributes;
};

// What the variable and its coordinates have in common.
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

using CoordinateAt = std::function<double(size_t)>;

class Coordinates final : public Array
{
  public:
    Coordinates(const ArrayLabels &labels, const std::shared_ptr<GDALDimension> &axis,
                CoordinateAt at)
        : GDALAbstractMDArray("/", labels.name), Array(labels, {axis}, GDT_Float64),
          m_at(std::move(at))
    {
    }

  protected:
    bool IRead(const GUInt64 *start, const size_t *count, const GInt64 *step,
               const GPtrDiff_t *stride, const GDALExtendedDataType &type,
               void *buffer) const override
    {
        const GPtrDiff_t spacing = stride[0] * static_cast<GPtrDiff_t>(type.GetSize());
        for (GPtrDiff_t i = 0; i < static_cast<GPtrDiff_t>(count[0]); i++) {
            const double value = m_at(static_cast<size_t>(start[0] + i * step[0]));
            void *element = static_cast<GByte *>(buffer) + i * spacing;
            if (!GDALExtendedDataType::CopyValue(&value, GetDataType(), element, type))
                return false;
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
        return Array::Create<Coordinates>(m_labels, self, m_at);
    }

  private:
    ArrayLabels m_labels;
    CoordinateAt m_at;
};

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
    Field(const std::shared_ptr<View> &view, const Dimensions &dimensions)
        : GDALAbstractMDArray("/", view->variable.name),
          Array(
              {view->variable.name, view->variable.units, {{"long_name", view->variable.longName}}},
              dimensions, view->dataType),
          m_view(view)
    {
    }

    const void *GetRawNoDataValue() const override
    {
        static constexpr float noFloat = NAN;
        static constexpr double noDouble = NAN;
        return m_view->dataType == GDT_Float64 ? static_cast<const void *>(&noDouble) : &noFloat;
    }

    std::shared_ptr<OGRSpatialReference> GetSpatialRef() const override
    {
        if (!m_view->Crs())
            return nullptr;
        auto crs = std::make_shared<OGRSpatialReference>(*m_view->Crs());
        const int x = static_cast<int>(GetDimensionCount()), y = x - 1; // counted from 1
        const bool northingFirst = crs->GetDataAxisToSRSAxisMapping()[0] == 2;
        crs->SetDataAxisToSRSAxisMapping(northingFirst ? std::vector{y, x} : std::vector{x, y});
        return crs;
    }

    // One instant at a time and whole rows are the cheapest way to read much.
    std::vector<GUInt64> GetBlockSize() const override
    {
        constexpr int blockPixels = 1 << 20;
        const kpi_grid &grid = m_view->grid;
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
                     m_view->path.c_str());
            return false;
        }
        const size_t x = GetDimensionCount() - 1, y = x - 1;
        const auto size = static_cast<GSpacing>(type.GetSize());
        const Run across = MakeRun(start[x], count[x], step[x], stride[x] * size);
        const Run down = MakeRun(start[y], count[y], step[y], stride[y] * size);
        const kpi_window window{m_view->grid, across.offset, down.offset, across.size,
                                down.size,    across.count,  down.count};
        GByte *corner = static_cast<GByte *>(buffer) + across.firstByte + down.firstByte;
        const auto read = [&](GUInt64 instant, GByte *pixels) {
            for (GSpacing copy = 0; copy < across.copies * down.copies; copy++) {
                GByte *first = pixels + copy % across.copies * across.spacing +
                               copy / across.copies * down.spacing;
                if (!m_view->Read(static_cast<size_t>(instant), window,
                                  {first, type.GetNumericDataType(), across.spacing, down.spacing}))
                    return false;
            }
            return true;
        };
        if (!m_view->HasTime())
            return read(0, corner);
        for (GPtrDiff_t i = 0; i < static_cast<GPtrDiff_t>(count[0]); i++) {
            if (!read(start[0] + i * step[0], corner + i * stride[0] * size))
                return false;
        }
        return true;
    }

  private:
    std::shared_ptr<View> m_view;
};

std::pair<ArrayLabels, ArrayLabels> LabelsOfXAndY(const OGRSpatialReference *crs)
{
    if (crs && crs->IsGeographic() && std::fabs(crs->GetAngularUnits() - M_PI / 180) < 1e-12)
        return {{"x", "degrees_east", {{"standard_name", "longitude"}, {"axis", "X"}}},
                {"y", "degrees_north", {{"standard_name", "latitude"}, {"axis", "Y"}}}};
    std::string units;
    if (crs && !crs->IsGeographic())
        units = crs->GetLinearUnits() == 1 ? "m" : CPLSPrintf("%.15g m", crs->GetLinearUnits());
    return {{"x", units, {{"standard_name", "projection_x_coordinate"}, {"axis", "X"}}},
            {"y", units, {{"standard_name", "projection_y_coordinate"}, {"axis", "Y"}}}};
}

CoordinateAt CellCentres(double edge, double cellSize)
{
    return [=](size_t index) { return edge + (static_cast<double>(index) + 0.5) * cellSize; };
}

Dimensions MakeDimensions(const std::shared_ptr<View> &view)
{
    Dimensions dimensions;
    if (view->HasTime()) {
        const ArrayLabels labels{"time", view->times.Units(), TimeAxis::CfAttributes()};
        dimensions.push_back(
            std::make_shared<Axis>(labels, GDAL_DIM_TYPE_TEMPORAL, view->times.Count(),
                                   [view](size_t index) { return view->times.Coordinate(index); }));
    }
    const kpi_grid &grid = view->grid;
    const auto [x, y] = LabelsOfXAndY(view->Crs());
    dimensions.push_back(std::make_shared<Axis>(y, GDAL_DIM_TYPE_HORIZONTAL_Y, grid.rows,
                                                CellCentres(grid.top, -grid.cell_height)));
    dimensions.push_back(std::make_shared<Axis>(x, GDAL_DIM_TYPE_HORIZONTAL_X, grid.columns,
                                                CellCentres(grid.left, grid.cell_width)));
    return dimensions;
}

class Root final : public GDALGroup
{
  public:
    explicit Root(const std::shared_ptr<View> &view)
        : GDALGroup("", "/"), m_dimensions(MakeDimensions(view))
    {
        for (const auto &dimension : m_dimensions)
            m_arrays.push_back(dimension->GetIndexingVariable());
        m_arrays.push_back(Array::Create<Field>(view, m_dimensions));
    }

    static std::shared_ptr<GDALGroup> Create(const std::shared_ptr<View> &view)
    {
        auto root = std::make_shared<Root>(view);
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

  private:
    Dimensions m_dimensions;
    std::vector<std::shared_ptr<GDALMDArray>> m_arrays;
};

} // namespace

std::shared_ptr<GDALGroup> MakeRootGroup(const std::shared_ptr<View> &view)
{
    return Root::Create(view);
}

} // namespace kpi
