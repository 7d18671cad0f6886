// Sums up pixels for a band's exact statistics.
#include "plugin/statistics.h"

#include "plugin/direction_mean.h"

#include <algorithm>

namespace kpi
{
namespace
{

constexpr size_t CHUNK = 64;

// Folds an array onto its first element. Unlike a running total, each halving vectorises.
template <size_t Size, class Number, class Combine>
Number Fold(const Number *items, Combine combine)
{
    if constexpr (Size == 1) {
        return items[0];
    } else {
        Number half[Size / 2];
#pragma GCC unroll 1
        for (size_t i = 0; i < Size / 2; i++)
            half[i] = combine(items[i], items[i + Size / 2]);
        return Fold<Size / 2>(half, combine);
    }
}

// Outside the border every pixel is the same NaN.
template <class Pixel> bool IsBlank(const Pixel *chunk)
{
    const auto *bytes = reinterpret_cast<const unsigned char *>(chunk);
    return std::isnan(chunk[0]) &&
           std::equal(bytes + sizeof(Pixel), bytes + CHUNK * sizeof(Pixel), bytes);
}

} // namespace

template <class Pixel> void Statistics::AddEach(const Pixel *pixels, size_t size)
{
    for (const Pixel *pixel = pixels; pixel < pixels + size; pixel++) {
        const double value = *pixel;
        if (std::isnan(value))
            continue;
        if (count++ == 0)
            m_origin = value;
        m_sum += value - m_origin;
        m_sumOfSquares += (value - m_origin) * (value - m_origin);
        if (m_ofDirections) {
            m_east += std::sin(value * DEGREE);
            m_north += std::cos(value * DEGREE);
        }
        minimum = std::min(minimum, value);
        maximum = std::max(maximum, value);
    }
}

// Adds nothing, and returns false, where the chunk holds a NaN or needs more than sums.
template <class Pixel> bool Statistics::AddChunk(const Pixel *pixels)
{
    if (count == 0 || m_ofDirections)
        return false;
    double sums[CHUNK / 2], squares[CHUNK / 2];
    for (size_t i = 0; i < CHUNK / 2; i++) {
        const double a = pixels[i] - m_origin, b = pixels[i + CHUNK / 2] - m_origin;
        sums[i] = a + b;
        squares[i] = a * a + b * b;
    }
    const auto add = [](double a, double b) { return a + b; };
    const double sum = Fold<CHUNK / 2>(sums, add);
    if (std::isnan(sum))
        return false;
    count += CHUNK;
    m_sum += sum;
    m_sumOfSquares += Fold<CHUNK / 2>(squares, add);
    minimum = std::min<double>(minimum,
                               Fold<CHUNK>(pixels, [](Pixel a, Pixel b) { return a < b ? a : b; }));
    maximum = std::max<double>(maximum,
                               Fold<CHUNK>(pixels, [](Pixel a, Pixel b) { return a > b ? a : b; }));
    return true;
}

template <class Pixel> void Statistics::AddAll(const Pixel *pixels, size_t size)
{
    for (; size >= CHUNK; size -= CHUNK, pixels += CHUNK) {
        if (!IsBlank(pixels) && !AddChunk(pixels))
            AddEach(pixels, CHUNK);
    }
    AddEach(pixels, size);
}

void Statistics::Add(const float *pixels, size_t size)
{
    AddAll(pixels, size);
}

void Statistics::Add(const double *pixels, size_t size)
{
    AddAll(pixels, size);
}

double Statistics::Mean() const
{
    if (m_ofDirections)
        return Bearing(m_east, m_north);
    return m_origin + m_sum / static_cast<double>(count);
}

double Statistics::StandardDeviation() const
{
    if (m_ofDirections) {
        const double agreement = std::hypot(m_east, m_north) / static_cast<double>(count);
        return std::sqrt(2 * std::log(1 / std::min(agreement, 1.0))) / DEGREE;
    }
    const double offset = m_sum / static_cast<double>(count);
    return std::sqrt(std::max(m_sumOfSquares / static_cast<double>(count) - offset * offset, 0.0));
}

} // namespace kpi
