/* Compiles the pixel loops for each processor, and picks a set. */
#include "model/kernels.h"

#include "base/exponential.h"
#include "base/platform.h"
#include "model/term_shape.h"

#define NARROW_SPAN 8 /* columns; with fewer to a span, one loop over all columns is quicker */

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
        kpi_cubic(series, w) + w4 * (kpi_cubic(series + 4, w) + w4 * (series[8] + series[9] * w));
    const double off_diagonal = (turned ? 0 : 45) - (180 / M_PI) * z * sum;
    const double off_east_west = 45 - copysign(off_diagonal, east - north);
    const double off_south = 90 + copysign(off_east_west, cosine);
    const double whole = 180 - copysign(off_south, sine);
    return whole > 360 - 1e-11 ? 0 : whole; /* north, but for rounding */
}

#define KERNEL(name) portable_##name
#define TARGET
#include "model/kernel_loops.h"
#undef KERNEL
#undef TARGET

#ifdef KPI_X86_DISPATCH
#define KERNEL(name) avx2_##name
#define TARGET KPI_FOR_CPU("avx2")
#include "model/kernel_loops.h"
#undef KERNEL
#undef TARGET

#define KERNEL(name) avx512_##name
#define TARGET KPI_FOR_CPU("avx512f,avx512dq,avx512vl")
#include "model/kernel_loops.h"
#endif

const kpi_kernels *kpi_portable_kernels(void)
{
    return &portable_kernels;
}

const kpi_kernels *kpi_fastest_kernels(void)
{
#ifdef KPI_X86_DISPATCH
    if (KPI_CPU_HAS("avx512f") && KPI_CPU_HAS("avx512dq") && KPI_CPU_HAS("avx512vl"))
        return &avx512_kernels;
    if (KPI_CPU_HAS("avx2"))
        return &avx2_kernels;
#endif
    return &portable_kernels;
}
