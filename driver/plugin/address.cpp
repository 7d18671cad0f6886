// Puts a model and its open options into one name, and takes them out again.
#include "plugin/address.h"

#include <cpl_conv.h>
#include <cpl_error.h>

namespace kpi
{
namespace
{

std::string Quote(const std::string &text)
{
    std::string quoted = "\"";
    for (const char character : text) {
        if (character == '"' || character == '\\')
            quoted += '\\';
        quoted += character;
    }
    return quoted + '"';
}

void SetOption(CPLStringList &options, const char *item)
{
    const char *equals = strchr(item, '=');
    if (equals)
        options.SetNameValue(std::string(item, equals).c_str(), equals + 1);
    else
        options.AddString(item);
}

// GDAL takes an address in a .gdalg.json for a relative path, and puts that file's folder before
// it.
const char *FindAddress(const char *name)
{
    const char *slash = strstr(name, "/KPI:\"");
    if (!slash)
        slash = strstr(name, "\\KPI:\"");
    return STARTS_WITH_CI(name, "KPI:\"") ? name : slash ? slash + 1 : nullptr;
}

} // namespace

bool IsAddress(const char *name)
{
    return FindAddress(name) != nullptr;
}

std::optional<Address> ParseAddress(const char *name, CSLConstList options)
{
    Address address{name, {}};
    if (const char *start = FindAddress(name)) {
        const CPLStringList parts(
            CSLTokenizeString2(start, ":", CSLT_HONOURSTRINGS | CSLT_ALLOWEMPTYTOKENS));
        address.path = parts.size() > 1 ? parts[1] : "";
        if (CPLIsFilenameRelative(address.path.c_str()))
            address.path.insert(0, name, static_cast<size_t>(start - name));
        for (int i = 2; i < parts.size(); i++) {
            if (!strchr(parts[i], '=')) {
                CPLError(CE_Failure, CPLE_IllegalArg,
                         "%s: '%s' is not NAME=VALUE. Put quotes around an option with colons.",
                         name, parts[i]);
                return std::nullopt;
            }
            SetOption(address.options, parts[i]);
        }
    }
    for (; options && *options; options++)
        SetOption(address.options, *options);
    return address;
}

std::string FormatAddress(const Address &address)
{
    std::string name = "KPI:" + Quote(address.path);
    for (int i = 0; i < address.options.size(); i++)
        name += ":" + Quote(address.options[i]);
    return name;
}

} // namespace kpi
