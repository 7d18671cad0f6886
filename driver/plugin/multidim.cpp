// Serves a view through the multidimensional API.
#include "plugin/multidim.h"

#include "plugin/coordinate_arrays.h"

#include <algorithm>
#include <cmath>

namespace kpi
{
namespace
{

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
