// Sums up pixels for a band's exact statistics.
#ifndef KPI_PLUGIN_STATISTICS_H
#define KPI_PLUGIN_STATISTICS_H

#include <cmath>
#include <cstddef>
#include <cstdint>

namespace kpi
{

// Of the pixels that are not NaN, added in any number of parts.
class Statistics
{
  public:
    // Directions, in degrees, get the circular mean and standard deviation.
    explicit Statistics(bool ofDirections) : m_ofDirections(ofDirections)
    {
    }

    void Add(const float *pixels, size_t size);
    void Add(const double *pixels, size_t size);

    double Mean() const;
    double StandardDeviation() const;

    uint64_t count = 0;
    double minimum = INFINITY, maximum = -INFINITY;

  private:
    template <class Pixel> void AddAll(const Pixel *pixels, size_t size);
    template <class Pixel> void AddEach(const Pixel *pixels, size_t size);
    template <class Pixel> bool AddChunk(const Pixel *pixels);

    // The sums are of differences from the first pixel, so that a large mean costs no digits.
    double m_origin = 0, m_sum = 0, m_sumOfSquares = 0;
    bool m_ofDirections;
    double m_east = 0, m_north = 0;
};

} // namespace kpi
#endif
