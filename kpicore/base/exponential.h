/* exp() without branches or calls, so that loops over it vectorise, and round alike everywhere. */
#ifndef KPI_EXPONENTIAL_H
#define KPI_EXPONENTIAL_H

#include <math.h>
#include <stdint.h>
#include <string.h>

static inline double kpi_cubic(const double *powers, double s)
{
    return ((powers[3] * s + powers[2]) * s + powers[1]) * s + powers[0];
}

static inline uint64_t kpi_bits_of(double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

/* For |x| <= 700. It is 2^k e^r with |r| <= ln(2) / 2, where Taylor's series to r^12 is within
 * 2e-16. */
static inline double kpi_exp(double x)
{
    static const double series[] = {
        1,         1,          1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,
        1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800};
    const double ln2_high = 0x1.62e42feep-1, ln2_low = 0x1.a39ef35793c76p-33;
    const double shifter = 0x1.8p52 + 1023; /* leaves the exponent of 2^k in the low bits */
    const double shifted = x * M_LOG2E + shifter, k = shifted - shifter;
    const double r = (x - k * ln2_high) - k * ln2_low, r4 = (r * r) * (r * r);
    const uint64_t bits = kpi_bits_of(shifted) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power *
           (kpi_cubic(series, r) + r4 * (kpi_cubic(series + 4, r) +
                                         r4 * (kpi_cubic(series + 8, r) + r4 * (1.0 / 479001600))));
}

#endif
