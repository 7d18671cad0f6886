#ifndef KPI_PLUGIN_TIME_AXIS_H
#define KPI_PLUGIN_TIME_AXIS_H

#include <cpl_port.h>
#include <kpi.h>
#include <string>
#include <utility>
#include <vector>

namespace kpi
{

using Attributes = std::vector<std::pair<std::string, std::string>>;

// The instants that a dataset serves, and their encoding as a CF coordinate.
class TimeAxis
{
  public:
    // Follows TIME and TIME_STEP. Throws OptionError, giving `limitAdvice` beyond `limit` instants.
    TimeAxis(const kpi_info &model, CSLConstList options, size_t limit, const char *limitAdvice);

    size_t Count() const
    {
        return m_times.size();
    }

    double Time(size_t index) const
    {
        return m_times[index];
    }

    double Coordinate(size_t index) const;
    std::string Units() const;
    // All but the units.
    static Attributes CfAttributes();

  private:
    void ChooseUnit();

    std::vector<double> m_times;
    double m_epoch = 0;
    double m_unitSeconds = 1;
    const char *m_unitName = "seconds";
};

std::string FormatTime(double time);

} // namespace kpi
#endif
