// What the variable and its coordinates have in common as multidimensional arrays.
#ifndef KPI_PLUGIN_LABELLED_ARRAY_H
#define KPI_PLUGIN_LABELLED_ARRAY_H

#include "plugin/pixel_source.h"

#include <gdal_priv.h>

namespace kpi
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

} // namespace kpi
#endif
