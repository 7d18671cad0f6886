#ifndef KPI_PLUGIN_OPTION_ERROR_H
#define KPI_PLUGIN_OPTION_ERROR_H

#include <stdexcept>
#include <string>

namespace kpi
{

// The open options cannot be served. It gets no further than the driver's Open, which reports it.
class OptionError : public std::runtime_error
{
  public:
    using std::runtime_error::runtime_error;

    OptionError(const std::string &option, const char *value, const std::string &reason)
        : std::runtime_error(option + "=" + value + " " + reason)
    {
    }
};

} // namespace kpi
#endif
