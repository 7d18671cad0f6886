// Puts a model and its open options into one name, and takes them out again.
#ifndef KPI_PLUGIN_ADDRESS_H
#define KPI_PLUGIN_ADDRESS_H

#include <cpl_string.h>
#include <optional>
#include <string>

namespace kpi
{

// A model and its open options. As one name, it is KPI:"path":"NAME=VALUE":...
struct Address {
    std::string path;
    CPLStringList options;
};

bool IsAddress(const char *name);

// `name` is an address or a plain path. `options` prevail over those in it. Empty after a
// CPLError.
std::optional<Address> ParseAddress(const char *name, CSLConstList options);
std::string FormatAddress(const Address &address);

} // namespace kpi
#endif
