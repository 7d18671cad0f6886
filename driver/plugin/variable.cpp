#include "plugin/variable.h"

#include "plugin/option_error.h"

#include <algorithm>
#include <cpl_string.h>

namespace kpi
{
namespace
{

struct Naming {
    kpi_quantity quantity;
    const char *option, *longNameSuffix, *unitsSuffix;
};

constexpr Naming NAMINGS[] = {
    {KPI_VALUE, "value", "", ""},
    {KPI_RATE, "rate", " change per hour", "/h"},
    {KPI_GRADIENT_X, "gradient_x", " change per km along x", "/km"},
    {KPI_GRADIENT_Y, "gradient_y", " change per km along y", "/km"},
    {KPI_STDDEV, "stddev", " standard error", ""},
};

const Naming &FindNaming(const char *option)
{
    for (const Naming &naming : NAMINGS) {
        if (EQUAL(option, naming.option))
            return naming;
    }
    throw OptionError("QUANTITY", option,
                      "is unknown. Choose value, rate, gradient_x, gradient_y or stddev.");
}

bool IsDigit(char byte)
{
    return byte >= '0' && byte <= '9';
}

// Letters, digits and underscores, and no name that an export gives to a coordinate or the CRS.
std::string Identifier(std::string text)
{
    constexpr size_t longest = 200; // netCDF allows 256 bytes
    if (text.size() > longest || !CPLIsUTF8(text.c_str(), -1))
        return "value";
    const auto isForeign = [](char byte) {
        const bool isLetter = (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
        return !isLetter && !IsDigit(byte) && static_cast<unsigned char>(byte) < 0x80;
    };
    std::replace_if(text.begin(), text.end(), isForeign, '_');
    const char *const taken[] = {"time", "x", "y", "lon", "lat", "crs", "spatial_ref", nullptr};
    if (IsDigit(text[0]) || CSLFindStringCaseSensitive(taken, text.c_str()) >= 0)
        return "value_" + text;
    return text[0] == '_' ? "value" + text : text;
}

std::string Item(const kpi_model *model, const char *key, const char *fallback)
{
    const char *value = kpi_model_metadata_item(model, key);
    return value && *value ? value : fallback;
}

} // namespace

Variable ChooseVariable(const kpi_model *model, CSLConstList options)
{
    const Naming &naming = FindNaming(CSLFetchNameValueDef(options, "QUANTITY", "value"));
    if (naming.quantity == KPI_RATE && kpi_model_info(model)->step_count < 2)
        throw OptionError("QUANTITY=rate needs two time steps, and the model has one. Fit it to "
                          "readings from several times.");
    const std::string name = Item(model, "NAME", "value");
    Variable variable{naming.quantity, Identifier(name), name + naming.longNameSuffix,
                      Item(model, "UNITS", "")};
    if (naming.quantity != KPI_VALUE)
        variable.name += std::string("_") + naming.option;
    if (!variable.units.empty())
        variable.units += naming.unitsSuffix;
    return variable;
}

} // namespace kpi
