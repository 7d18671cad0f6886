#include "evaluate/kernels.h"

static inline double cubic(const double *powers, double s)
{
    return ((powers[3] * s + powers[2]) * s + powers[1]) * s + powers[0];
}

#define KERNEL(name) portable_##name
#define TARGET
#include "evaluate/kernel_loops.h"
#undef KERNEL
#undef TARGET

#if defined(__x86_64__) && defined(__GNUC__)
#define HAVE_AVX2_KERNELS
#define KERNEL(name) avx2_##name
#define TARGET __attribute__((target("avx2")))
#include "evaluate/kernel_loops.h"
#endif

const kpi_kernels *kpi_portable_kernels(void)
{
    return &portable_kernels;
}

const kpi_kernels *kpi_fastest_kernels(void)
{
#ifdef HAVE_AVX2_KERNELS
    if (__builtin_cpu_supports("avx2"))
        return &avx2_kernels;
#endif
    return &portable_kernels;
}
