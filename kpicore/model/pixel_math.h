/* Functions of one pixel, written without branches or calls so that loops over them vectorise. */
#ifndef KPI_PIXEL_MATH_H
#define KPI_PIXEL_MATH_H

#include "model/term_shape.h"

#include <string.h>

static inline double cubic(const double *powers, double s)
{
    return ((powers[3] * s + powers[2]) * s + powers[1]) * s + powers[0];
}

static inline uint64_t bits_of(double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

/* 2^k e^r with |r| <= ln(2) / 2, where Taylor's series to r^12 is within 2e-16. */
static inline double exponential_of(double x)
{
    static const double series[] = {
        1,         1,          1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,
        1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800};
    const double ln2_high = 0x1.62e42feep-1, ln2_low = 0x1.a39ef35793c76p-33;
    const double shifter = 0x1.8p52 + 1023; /* leaves the exponent of 2^k in the low bits */
    x = kpi_clamp(x, -700, 700);
    const double shifted = x * M_LOG2E + shifter, k = shifted - shifter;
    const double r = (x - k * ln2_high) - k * ln2_low, r4 = (r * r) * (r * r);
    const uint64_t bits = bits_of(shifted) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power * (cubic(series, r) + r4 * (cubic(series + 4, r) +
                                             r4 * (cubic(series + 8, r) + r4 * (1.0 / 479001600))));
}

/* atan2 in degrees, from 0 up to 360. The angle is brought within 22.5 degrees of an axis or a
 * diagonal, where Taylor's series, economised by Chebyshev's polynomials, is within 5e-16. */
static inline double bearing_of(double sine, double cosine)
{
    static const double series[] = {
        0.9999999999999991,   -0.33333333333224424, 0.19999999978852445, -0.14285712688917754,
        0.11111049662441011,  -0.09089543454739347, 0.07673667840154477, -0.06506740280426665,
        0.050270985661521134, -0.025346521881582564};
    const double east = fabs(sine), north = fabs(cosine);
    const double less = east < north ? east : north, more = east < north ? north : east;
    const bool turned = less > (M_SQRT2 - 1) * more;
    const double z = (less - (turned ? more : 0)) / (more + (turned ? less : 1e-300));
    const double w = z * z, w4 = (w * w) * (w * w);
    const double sum =
        cubic(series, w) + w4 * (cubic(series + 4, w) + w4 * (series[8] + series[9] * w));
    const double off_diagonal = (turned ? 0 : 45) - (180 / M_PI) * z * sum;
    const double off_east_west = 45 - copysign(off_diagonal, east - north);
    const double off_south = 90 + copysign(off_east_west, cosine);
    const double whole = 180 - copysign(off_south, sine);
    return whole > 360 - 1e-11 ? 0 : whole; /* north, but for rounding */
}

#endif
