#ifndef KPI_PLUGIN_VARIABLE_H
#define KPI_PLUGIN_VARIABLE_H

#include <cpl_port.h>
#include <kpi.h>
#include <string>

namespace kpi
{

// What the pixels hold.
struct Variable {
    kpi_quantity quantity;
    std::string name; // fit to name a netCDF variable
    std::string longName;
    std::string units; // empty where the model names none
};

// Follows QUANTITY. Throws OptionError.
Variable ChooseVariable(const kpi_model *model, CSLConstList options);

} // namespace kpi
#endif
