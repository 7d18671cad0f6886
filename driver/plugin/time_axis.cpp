#include "plugin/time_axis.h"

#include "common/isotime.h"
#include "plugin/option_error.h"

#include <algorithm>
#include <cmath>
#include <cpl_string.h>

namespace kpi
{
namespace
{

// Times are written to the millisecond, so a band's description must select that band again.
constexpr double SHORTEST_STEP = 1e-3;
constexpr double TOLERANCE = SHORTEST_STEP / 2;

struct Span {
    double start, end;
};

Span SpanOf(const kpi_info &model)
{
    return {model.times[0], model.times[model.step_count - 1]};
}

std::string Describe(const Span &span)
{
    return FormatTime(span.start) + "/" + FormatTime(span.end);
}

double ParseInstant(const char *option, const std::string &text)
{
    double time = 0;
    if (!isotime_parse(text.c_str(), &time))
        throw OptionError("TIME", option,
                          "is not an ISO 8601 time or span. Write 2024-03-01T12:00Z, or "
                          "2024-03-01/2024-03-02.");
    return time;
}

bool IsOpenEnd(const std::string &text)
{
    return text.empty() || text == "..";
}

Span ParseSpan(const char *option, const Span &whole)
{
    const std::string text = option;
    const size_t slash = text.find('/');
    if (slash == std::string::npos) {
        const double instant = ParseInstant(option, text);
        return {instant, instant};
    }
    const std::string from = text.substr(0, slash), to = text.substr(slash + 1);
    Span span = whole;
    if (!IsOpenEnd(from))
        span.start = ParseInstant(option, from);
    isotime_duration length{};
    if (isotime_parse_duration(to.c_str(), &length))
        span.end = isotime_add(span.start, length, 1);
    else if (!IsOpenEnd(to))
        span.end = ParseInstant(option, to);
    if (span.end < span.start && !IsOpenEnd(from) && !IsOpenEnd(to))
        throw OptionError("TIME", option, "ends before it starts. Give start/end.");
    return span;
}

isotime_duration ParseStep(const char *option)
{
    isotime_duration step{};
    if (!isotime_parse_duration(option, &step))
        throw OptionError("TIME_STEP", option,
                          "is not a positive ISO 8601 duration. Write PT10M for ten minutes, P1D "
                          "for a day, P1M for a month.");
    if (step.months == 0 && step.seconds < SHORTEST_STEP)
        throw OptionError("TIME_STEP", option, "is too short. The shortest is PT0.001S.");
    return step;
}

// How many of start, start + step, ... come before `time`. Months vary, hence the search.
int64_t CountBefore(double start, isotime_duration step, double time)
{
    int64_t low = 0, high = INT64_C(1) << 50; // more milliseconds than there are in 9999 years
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (isotime_add(start, step, middle) < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// The model's own step where `time` is within rounding of one.
double Snap(const kpi_info &model, double time)
{
    const double *end = model.times + model.step_count;
    const double *step = std::lower_bound(model.times, end, time - TOLERANCE);
    return step != end && *step <= time + TOLERANCE ? *step : time;
}

class Selection
{
  public:
    Selection(const kpi_info &model, size_t limit, const char *limitAdvice)
        : m_model(model), m_whole(SpanOf(model)), m_limit(limit), m_limitAdvice(limitAdvice)
    {
    }

    std::vector<double> Choose(const char *time, const char *step) const
    {
        const Span span = time ? ParseSpan(time, m_whole) : m_whole;
        if (time && (span.end < m_whole.start - TOLERANCE || span.start > m_whole.end + TOLERANCE))
            throw OptionError("TIME", time,
                              "lies outside the model's times. Choose within " + Describe(m_whole) +
                                  ".");
        if (step && time && !strchr(time, '/'))
            throw OptionError("TIME", time,
                              "is one instant, but TIME_STEP needs a span. Give start/end, or "
                              "start/.. to go on to the last reading.");
        if (step)
            return EvenSteps(span, ParseStep(step));
        if (span.start == span.end)
            return {Snap(m_model, span.start)};
        return ModelSteps(span);
    }

  private:
    void CheckCount(int64_t count) const
    {
        if (static_cast<uint64_t>(count) > m_limit)
            throw OptionError(std::to_string(count) + " time steps are over the limit of " +
                              std::to_string(m_limit) + ". " + m_limitAdvice);
    }

    std::vector<double> ModelSteps(const Span &span) const
    {
        const double *all = m_model.times, *allEnd = all + m_model.step_count;
        const double *first = std::lower_bound(all, allEnd, span.start - TOLERANCE);
        const double *end = std::upper_bound(first, allEnd, span.end + TOLERANCE);
        if (first == end)
            throw OptionError("TIME", Describe(span).c_str(),
                              "holds none of the model's steps. Add TIME_STEP to get times "
                              "between them.");
        CheckCount(end - first);
        return {first, end};
    }

    std::vector<double> EvenSteps(const Span &span, isotime_duration step) const
    {
        const int64_t first = CountBefore(span.start, step, m_whole.start - TOLERANCE);
        const int64_t asked = CountBefore(span.start, step, span.end + TOLERANCE);
        const int64_t end = std::min(asked, CountBefore(span.start, step, m_whole.end + TOLERANCE));
        if (first >= end)
            throw OptionError("TIME and TIME_STEP give no instant within the model's times, " +
                              Describe(m_whole) + ". Move the start or shorten the step.");
        CheckCount(end - first);
        if (end - first < asked)
            CPLError(CE_Warning, CPLE_AppDefined,
                     "TIME reaches beyond the model's times, %s. The steps outside are left out.",
                     Describe(m_whole).c_str());
        std::vector<double> times;
        times.reserve(static_cast<size_t>(end - first));
        for (int64_t i = first; i < end; i++)
            times.push_back(Snap(m_model, isotime_add(span.start, step, i)));
        return times;
    }

    const kpi_info &m_model;
    Span m_whole;
    size_t m_limit;
    const char *m_limitAdvice;
};

} // namespace

std::string FormatTime(double time)
{
    char text[ISOTIME_SIZE];
    isotime_format(time, text);
    return text;
}

TimeAxis::TimeAxis(const kpi_info &model, CSLConstList options, size_t limit,
                   const char *limitAdvice)
{
    const char *time = CSLFetchNameValue(options, "TIME");
    const char *step = CSLFetchNameValue(options, "TIME_STEP");
    if (model.timeless && (time || step))
        throw OptionError("the model's readings had no time. Leave out TIME and TIME_STEP.");
    m_times = Selection(model, limit, limitAdvice).Choose(time, step);
    ChooseUnit();
}

// Whole numbers decode exactly in every client, so take the longest unit that gives them.
void TimeAxis::ChooseUnit()
{
    m_epoch = std::floor(m_times.front());
    const std::pair<const char *, double> units[] = {
        {"days", 86400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}, {"milliseconds", 1e-3}};
    for (const auto &unit : units) {
        m_unitName = unit.first;
        m_unitSeconds = unit.second;
        const auto isWhole = [this](double time) {
            return std::fmod(time - m_epoch, m_unitSeconds) == 0;
        };
        if (std::all_of(m_times.begin(), m_times.end(), isWhole))
            return;
    }
}

double TimeAxis::Coordinate(size_t index) const
{
    return std::round((m_times[index] - m_epoch) / m_unitSeconds);
}

std::string TimeAxis::Units() const
{
    const std::string epoch = FormatTime(m_epoch);
    return std::string(m_unitName) + " since " + epoch.substr(0, 10) + " " + epoch.substr(11, 8);
}

Attributes TimeAxis::CfAttributes()
{
    return {{"standard_name", "time"}, {"axis", "T"}, {"calendar", "proleptic_gregorian"}};
}

} // namespace kpi
