#ifndef KPI_PLUGIN_ADDRESS_H
#define KPI_PLUGIN_ADDRESS_H

#include <cpl_string.h>
#include <string>

namespace kpi
{

// A model and its open options. As one name, it is KPI:"path":"NAME=VALUE":...
struct Address {
    std::string path;
    CPLStringList options;
};

bool IsAddress(const char *name);

// `name` is an address or a plain path. `options` prevail over those in it. Throws OptionError.
Address ParseAddress(const char *name, CSLConstList options);
std::string FormatAddress(const Address &address);

} // namespace kpi
#endif
